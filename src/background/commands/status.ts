import type { RulesetSummary, TabStatus } from '../../commands/results';
import { isPageUrl } from '../../http/url';
import type { Versions } from '../state/in-force';
import type { Catalog, Entry } from '../state/rulesets/catalog';
import { isOnIn } from '../state/switches';
import type { Tab, Tabs } from '../state/tabs';
import type { Presence } from '../state/transport';
import type { Hits } from '../traffic/log/hits';
import type { Pauses } from '../traffic/pauses';

interface Parts {
  catalog: Pick<Catalog, 'enabled' | 'rulesets'>;
  versions: Pick<Versions, 'present'>;
  presence: Pick<Presence, 'isIn' | 'faultIn'>;
  hits: Pick<Hits, 'inTab'>;
  pauses: Pick<Pauses, 'countIn'>;
}

export type StatusOf = (tab: Tab) => TabStatus;

export function summaryOf(tabs: Pick<Tabs, 'all'>, { file, compiled, program }: Entry): RulesetSummary {
  const { id, name, on, revision, updatedAt, unrecorded } = file;
  const format = compiled?.format ?? 'sluice';
  return {
    id,
    name,
    format,
    on,
    onInTabs: tabs.all().flatMap((tab) => (tab.switches.rulesets[id] ? [tab.id] : [])),
    ruleCount: compiled?.ruleCount ?? 0,
    sites: program?.sites,
    revision,
    updatedAt,
    damaged: compiled?.damaged,
    unrecorded: format === 'har' ? (unrecorded ?? 'pass') : undefined,
  };
}

export function tabStatusOf({ catalog, versions, presence, hits, pauses }: Parts, tab: Tab): TabStatus {
  const { id: tabId, url, title, switches } = tab;
  const counts = hits.inTab(tabId);
  return {
    tabId,
    url,
    title,
    enabled: catalog.enabled,
    on: !switches.off,
    reachable: isPageUrl(url) && !url.startsWith('https://chromewebstore.google.com/'),
    debugged: presence.isIn(tabId),
    recording: switches.recording ?? false,
    fault: versions.present.forTab(tabId).needsDebugger(url) ? presence.faultIn(tabId) : undefined,
    rulesets: catalog.rulesets().map(({ file, program }) => ({
      id: file.id,
      name: file.name,
      on: isOnIn(switches, file.id, file.on),
      onEverywhere: file.on,
      fitsSite: program?.runsOn(url) ?? true,
      hits: counts.byRuleset[file.id] ?? 0,
    })),
    hits: counts.total,
    paused: pauses.countIn(tabId),
  };
}
