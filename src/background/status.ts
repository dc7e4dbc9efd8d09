import type { RulesetSummary, TabStatus } from '../commands/results';
import { isAttachableUrl } from './debugger/attachments';
import { isOnIn } from './enforcement/in-force';
import type { Entry } from './rulesets/catalog';
import type { Services } from './services';
import type { Tab } from './tabs';

export function summaryOf({ tabs }: Services, { file, compiled, program }: Entry): RulesetSummary {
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

export function statusOf({ catalog, attachments, faults, enforcer, hits, pauses }: Services, tab: Tab): TabStatus {
  const { id: tabId, url, title, switches } = tab;
  const counts = hits.inTab(tabId);
  return {
    tabId,
    url,
    title,
    enabled: catalog.enabled,
    on: !switches.off,
    reachable: isAttachableUrl(url) && !url.startsWith('https://chromewebstore.google.com/'),
    debugged: attachments.has(tabId),
    recording: switches.recording ?? false,
    fault: enforcer.inForce.forTab(tabId).needsDebugger(url) ? faults.of(tabId) : undefined,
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
