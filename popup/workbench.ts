import browser from 'webextension-polyfill';
import { IS_FIREFOX, OPTIONS_PAGE } from '../src/commands/wire';

/** Goes to a view of the workbench, in the tab that already has it if there is one. */
export async function openWorkbench(route: string) {
  const page = browser.runtime.getURL(OPTIONS_PAGE);
  const url = `${page}#/${route}`;
  const open = (await browser.runtime.getContexts({ contextTypes: ['TAB'] })).find(({ documentUrl }) =>
    documentUrl?.startsWith(page),
  );
  await (open ? browser.tabs.update(open.tabId, { url, active: true }) : browser.tabs.create({ url }));
  if (open) await browser.windows.update(open.windowId, { focused: true });
  // Chromium closes a popup when its tab changes.
  if (IS_FIREFOX) close();
}

export const openRuleset = (id: string, view = '') => openWorkbench(`rules/${encodeURIComponent(id)}${view}`);
