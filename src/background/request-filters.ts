// An event costs a request about as much as a rule does, and wakes the worker. So each listener hears only what it
// has a use for.
import { EVERY_REQUEST, matchPatternsOf } from '../plan/match-patterns';
import { type UrlGlob, WILD } from '../rules/url-globs';
import type { Profile } from './enforcement/in-force';
import type { Services } from './services';

export type Filter = chrome.webRequest.RequestFilter;
export type Filters = Record<
  'navigations' | 'results' | 'resultsWithHeaders' | 'errors' | 'facts' | 'rawHeaders',
  Filter[]
>;

/** What a worker that has just started listens to, since any of it may be what woke it. */
export const AT_START: Filters = {
  navigations: [{ urls: EVERY_REQUEST, types: ['main_frame'] }],
  results: [{ urls: EVERY_REQUEST }],
  resultsWithHeaders: [],
  errors: [{ urls: EVERY_REQUEST }],
  facts: [],
  rawHeaders: [],
};

const claimsOf = ({ recording, rulesets }: Profile) =>
  recording ? [WILD] : rulesets.flatMap(({ brief }) => brief.claims.map(({ glob }) => glob));
const unreportedOf = ({ rulesets }: Profile) => rulesets.flatMap(({ brief }) => brief.unreported);
const reachOf = (profile: Profile) => [...claimsOf(profile), ...unreportedOf(profile)];

function editedResponsesOf(profile: Profile): UrlGlob[] {
  const briefs = profile.rulesets.map(({ brief }) => brief);
  const own = briefs.flatMap(({ responses }) => responses);
  // In any claim the engine also runs DNR's response rules, and a rewrite can lead from there to any rule.
  const isAnyClaim = briefs.some(
    ({ hasDnrResponseRules, rewrites }) => hasDnrResponseRules || (rewrites && own.length > 0),
  );
  return isAnyClaim ? claimsOf(profile) : own;
}

export function filtersOf({ enforcer: { inForce }, attachments, tabs, faults, siteWorkers }: Services): Filters {
  const open = tabs.all().map(({ id }) => ({ tabId: id, profile: inForce.forTab(id) }));
  const profiles = [...new Set([inForce.byDefault, ...open.map(({ profile }) => profile)])];
  const isIdle = ({ programs, recording }: Profile) => programs.length === 0 && !recording;
  // A filter can name one tab but cannot leave one out, and cannot name the workers that have none.
  const byTab = !siteWorkers.areRunning && open.some(({ profile }) => isIdle(profile));
  const covering = (globsOf: (profile: Profile) => UrlGlob[]): Filter[] => {
    const urlsOf = new Map((byTab ? profiles : []).map((profile) => [profile, matchPatternsOf(globsOf(profile))]));
    const filters = byTab
      ? open.map(({ tabId, profile }) => ({ tabId, urls: urlsOf.get(profile) ?? [] }))
      : [{ urls: matchPatternsOf(profiles.flatMap(globsOf)) }];
    return filters.filter(({ urls }) => urls.length > 0);
  };
  const mayBeMissed = siteWorkers.areRunning || open.some(({ tabId }) => faults.of(tabId));
  const handshakes = covering(claimsOf).map((filter): Filter => ({ ...filter, types: ['websocket'] }));
  const results = mayBeMissed ? covering(reachOf) : [...covering(unreportedOf), ...handshakes];
  const showsHeaders = inForce.active.some(({ brief }) => brief.hasDnrResponseRules);
  const isAttached = attachments.tabIds().length > 0;
  return {
    navigations: profiles.every(isIdle) ? [] : AT_START.navigations,
    results: showsHeaders ? [] : results,
    resultsWithHeaders: showsHeaders ? results : [],
    errors: covering(reachOf),
    facts: isAttached
      ? covering((profile) => (profile.rulesets.some(({ brief }) => brief.needsFacts) ? claimsOf(profile) : []))
      : [],
    rawHeaders: isAttached ? covering(editedResponsesOf) : [],
  };
}
