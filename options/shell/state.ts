// What the worker holds, kept up to date for every view.
import { signal } from '@preact/signals';
import type { DataFileSummary, FolderInfo, Paused, RulesetSummary, TabStatus } from '../../src/commands/results';
import { brief } from '../../src/rules/actions/definition';
import type { Choice } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice, watch } from '../../src/ui/sluice';

export const stored = signal<{ rulesets: RulesetSummary[]; dataFiles: DataFileSummary[]; folders: FolderInfo[] }>();
export const tabs = signal<TabStatus[]>([]);
export const enabled = signal(true);
export const paused = signal<Paused[]>([]);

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
    paused.value = await sluice.paused();
  });
}

export const tabTitle = ({ title, url }: TabStatus): string => brief(title || url, 48);

/** The tabs in which rules can act, after a choice for none of them. */
export function tabChoices(none: string, chosen: string): Choice[] {
  const choices = tabs.value
    .filter(({ reachable }) => reachable)
    .map((tab): Choice => [String(tab.tabId), `${tab.recording ? '● ' : ''}${tabTitle(tab)}`]);
  const isGone = chosen !== '' && !choices.some(([id]) => id === chosen);
  return [['', none], ...choices, ...(isGone ? [[chosen, say('A closed tab')] as const] : [])];
}
