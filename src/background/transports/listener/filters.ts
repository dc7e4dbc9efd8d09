// Which requests the listeners hear. Each that they hear waits for the worker, so they hear as few as can be.
import { injectionsOf } from '../../../plan/injection';
import { EVERY_REQUEST, likelyPatternsOf, matchPatternsOf } from '../../../plan/match-patterns';
import { NO_TAB } from '../../../plan/session-rules';
import { LISTENER } from '../../../plan/transports';
import type { Filter } from '../../runtime/request-listener';
import type { InForce } from '../../state/in-force';
import type { Active } from '../../state/lineup';
import type { Tab } from '../../state/tabs';
import { matchesFor } from '../injection-reach';

export const DOCUMENTS: Filter['types'] = ['main_frame', 'sub_frame'];

const patternsOf = (rulesets: Active[]) =>
  matchPatternsOf(rulesets.flatMap(({ brief }) => brief.claims.map(({ glob }) => glob)));

/** They may overlap. A ruleset that claims any address, but only for its own sites, is heard tab by tab. */
export function filtersFor(inForce: InForce, tabs: Tab[]): Filter[] {
  const running = [...new Set(inForce.lineups.flatMap(({ rulesets }) => rulesets))];
  const isLocal = (ruleset: Active) => ruleset.brief.pages.held !== 'all' && patternsOf([ruleset]) === EVERY_REQUEST;
  const local = running.filter(isLocal);
  const urls = patternsOf(running.filter((ruleset) => !local.includes(ruleset)));
  if (urls === EVERY_REQUEST) return [{ urls }];

  const hearsAll = ({ id, url, nextUrl }: Tab) => {
    const lineup = inForce.forTab(id);
    return lineup.recording || lineup.on('held', url, nextUrl).some((ruleset) => local.includes(ruleset));
  };
  const tabIds = tabs.filter(hearsAll).map(({ id }) => id);
  const injected = running
    .filter(({ brief }) => brief.injectsBy === LISTENER.name)
    .flatMap(({ program }) => injectionsOf(program).flatMap(({ rule }) => matchesFor(rule, program.sites, tabs)));
  const filters: Filter[] = [
    // A call that a limited rule names is heard on other sites too, so that the popup can offer to add them.
    { urls: [...urls, ...likelyPatternsOf(local.flatMap(({ brief }) => brief.named))] },
    { urls: [...new Set(injected)], types: DOCUMENTS },
    { urls: local.length > 0 ? EVERY_REQUEST : [], types: ['main_frame'] },
    ...(tabIds.length > 0 ? [...tabIds, NO_TAB] : []).map((tabId) => ({ urls: EVERY_REQUEST, tabId })),
  ];
  return filters.filter((filter) => filter.urls.length > 0);
}
