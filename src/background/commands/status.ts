import type { RulesetSummary, TabStatus } from '../../commands/results';
import type { Program } from '../../engine/program';
import { isPageUrl } from '../../http/url';
import { DEBUGGER } from '../../plan/transports';
import { LIMITS } from '../../rules/limits';
import { includesPage } from '../../rules/pages';
import type { FiredSites } from '../state/fired-sites';
import type { Versions } from '../state/in-force';
import type { Catalog, Entry } from '../state/rulesets/catalog';
import { programOf } from '../state/rulesets/catalog';
import type { SiteAccess } from '../state/site-access';
import { isOnIn } from '../state/switches';
import type { Tab, Tabs } from '../state/tabs';
import type { Presence } from '../state/transport';
import type { Hits } from '../traffic/log/hits';
import type { Misses } from '../traffic/misses';
import type { Pauses } from '../traffic/pauses';
import type { Remade } from '../traffic/remade';

interface Parts {
  catalog: Pick<Catalog, 'enabled' | 'rulesets'>;
  versions: Pick<Versions, 'present'>;
  presence: Pick<Presence, 'abilities' | 'isIn' | 'faultIn' | 'isRuledOut' | 'reinstallsWorkers'>;
  siteAccess: Pick<SiteAccess, 'faultOn'>;
  misses: Pick<Misses, 'on'>;
  remade: Pick<Remade, 'in'>;
  hits: Pick<Hits, 'inTab'>;
  pauses: Pick<Pauses, 'countIn'>;
}

/** Each browser keeps extensions off its own store. */
const STORES = { chromium: 'https://chromewebstore.google.com/', firefox: 'https://addons.mozilla.org/' };

export type StatusOf = (tab: Tab) => TabStatus;

export type SummaryOf = (entry: Entry) => RulesetSummary;

interface SummaryParts {
  tabs: Pick<Tabs, 'all'>;
  versions: Pick<Versions, 'present'>;
  firedSites: Pick<FiredSites, 'of'>;
  catalog: Pick<Catalog, 'settings' | 'named'>;
  presence: Pick<Presence, 'abilities'>;
}

export function rulesetSummaryOf(parts: SummaryParts, entry: Entry): RulesetSummary {
  const { tabs, versions, firedSites, catalog, presence } = parts;
  const { file, compiled } = entry;
  const program = programOf(entry);
  const { id, name, on, revision, updatedAt, unrecorded, linked, stale } = file;
  const needs = compiled?.dependencies.filter((other) => catalog.named(other));
  const format = compiled?.format ?? 'sluice';
  return {
    id,
    name,
    format,
    on,
    onInTabs: tabs.all().flatMap((tab) => (tab.switches.rulesets[id] ? [tab.id] : [])),
    ruleCount: compiled?.ruleCount ?? 0,
    sites: program?.sites,
    profile: program?.profile,
    profiles: program?.profile === undefined ? undefined : program.profiles,
    ruleSwitches: file.ruleSwitches,
    needs: needs?.length ? needs : undefined,
    hasChosenSites: file.sites !== undefined,
    attachesEverywhere:
      presence.abilities === DEBUGGER &&
      catalog.settings.useDebugger &&
      versions.present.byDefault.briefOf(id)?.pages.held === 'all',
    firedOn: firedSites.of(id),
    revision,
    updatedAt,
    isHuge: file.size > LIMITS.fileBytes || undefined,
    damaged: compiled?.damaged,
    linked,
    stale,
    unrecorded: format === 'har' ? (unrecorded ?? 'pass') : undefined,
  };
}

export function tabStatusOf(parts: Parts, tab: Tab): TabStatus {
  const { catalog, versions, presence, siteAccess, hits, pauses, misses } = parts;
  const { id: tabId, url, title, switches } = tab;
  const lineup = versions.present.forTab(tabId);
  const fitsSite = (program?: Program) => {
    const pages = versions.present.active.find((ruleset) => ruleset.program === program)?.brief.pages.any;
    const isLimited = pages !== undefined && pages !== 'all' && pages.sites.length > 0;
    return isLimited ? includesPage(pages, url) : (program?.runsOn(url) ?? true);
  };
  return {
    tabId,
    url,
    title,
    enabled: catalog.enabled,
    on: !switches.off,
    reachable: isPageUrl(url) && !url.startsWith(presence.abilities === DEBUGGER ? STORES.chromium : STORES.firefox),
    debugged: presence.abilities === DEBUGGER && presence.isIn(tabId),
    withoutDebugger: presence.isRuledOut(tabId) && lineup.needsHolder(url),
    recording: switches.recording ?? false,
    fault:
      (lineup.needsHolder(url) ? presence.faultIn(tabId) : undefined) ?? siteAccess.faultOn(url, lineup.on('any', url)),
    rulesets: catalog.rulesets().map((entry) => {
      const { id, name, on } = entry.file;
      const program = programOf(entry, switches);
      return {
        id,
        name,
        on: isOnIn(switches, id, on),
        onEverywhere: on,
        fitsSite: fitsSite(program),
        profile: program?.profile,
        hits: hits.inTab(tabId, id),
      };
    }),
    hits: hits.inTab(tabId),
    paused: pauses.countIn(tabId),
    missed: misses.on(tabId, url),
    remadeBy: parts.remade.in(tabId),
    reinstallsWorkers: presence.reinstallsWorkers,
  };
}
