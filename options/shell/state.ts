// What the worker holds, kept up to date for every view.

import { signal } from '@preact/signals';
import type { DataFileSummary, FolderInfo, Paused, RulesetSummary, TabStatus } from '../../src/commands/results';
import type { Question } from '../../src/engine/explain';
import { brief } from '../../src/rules/actions/definition';
import type { Choice } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice, watch } from '../../src/ui/sluice';

export const stored = signal<{ rulesets: RulesetSummary[]; dataFiles: DataFileSummary[]; folders: FolderInfo[] }>();
export const tabs = signal<TabStatus[]>([]);
export const enabled = signal(true);
export const paused = signal<Paused[]>([]);

/** In the DevTools panel: the tab that it is for, and the requests of that tab's page. */
export const inspected = signal<{ tabId: number; seen(): Question[] } | undefined>(undefined);

/** The browser cannot record a tab whose debugger it has lost. */
export const isRecording = ({ recording, fault }: TabStatus): boolean => recording && fault?.kind !== 'cancelled';

export const rulesets = (): RulesetSummary[] => stored.value?.rulesets ?? [];
export const folders = (): FolderInfo[] => stored.value?.folders ?? [];
export const storedFiles = () => [...rulesets(), ...(stored.value?.dataFiles ?? [])];
export const nameOf = (id: string): string | undefined => storedFiles().find((file) => file.id === id)?.name;

export async function refreshStored(): Promise<void> {
  const [rulesets, dataFiles, folders] = await Promise.all([sluice.summaries(), sluice.dataFiles(), sluice.folders()]);
  stored.value = { rulesets, dataFiles, folders };
}

export function followWorker(): void {
  watch(['rulesets'], refreshStored);
  watch(['tabs', 'settings', 'rulesets'], async () => {
    [enabled.value, tabs.value] = await Promise.all([sluice.enabled(), sluice.tabs()]);
  });
  watch(['paused'], async () => {
    const own = inspected.value?.tabId;
    paused.value = (await sluice.paused()).filter(({ tabId }) => own === undefined || tabId === own || tabId < 0);
  });
}

export const tabTitle = ({ title, url }: TabStatus): string => brief(title || url, 48);

/** The tabs in which rules can act, after a choice for none of them. */
export function tabChoices(none: string, chosen: string): Choice[] {
  const choices = tabs.value
    .filter(({ reachable }) => reachable)
    .map((tab): Choice => [String(tab.tabId), `${isRecording(tab) ? '● ' : ''}${tabTitle(tab)}`]);
  const isGone = chosen !== '' && !choices.some(([id]) => id === chosen);
  return [['', none], ...choices, ...(isGone ? [[chosen, say('A closed tab')] as const] : [])];
}
