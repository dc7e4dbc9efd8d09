import { Button, Switch } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { Menu } from '../shell/menu';
import { tabs, tabTitle } from '../shell/state';

/** A DevTools panel in Firefox has no `tabs`. */
export const reloadTab = (tabId: number) =>
  browser.tabs ? browser.tabs.reload(tabId) : browser.devtools.inspectedWindow.reload();

export async function recordAndReload(tabId: number): Promise<void> {
  await sluice.setRecording(tabId, true);
  await reloadTab(tabId);
}

/** For the chosen tab; or else menus of the tabs. */
export function Recorder({ tab }: { tab: string }) {
  const reachable = tabs.value.filter(({ reachable }) => reachable);
  const chosen = reachable.find(({ tabId }) => String(tabId) === tab);
  if (chosen) {
    return (
      <>
        <Switch
          shown
          label={say('Record tab')}
          on={chosen.recording}
          onChange={(on) => sluice.setRecording(chosen.tabId, on)}
        />
        <Button onClick={() => recordAndReload(chosen.tabId)}>{say('Record and reload')}</Button>
      </>
    );
  }
  if (reachable.length === 0) return null;
  const recorded = reachable.map((one) => ({
    label: tabTitle(one),
    checked: one.recording,
    run: () => sluice.setRecording(one.tabId, !one.recording),
  }));
  const reloaded = reachable.map((one) => ({ label: tabTitle(one), run: () => recordAndReload(one.tabId) }));
  return (
    <>
      <Menu icon="record" label={say('Record a tab')} items={recorded} />
      <Menu label={say('Record and reload')} items={reloaded} />
    </>
  );
}
