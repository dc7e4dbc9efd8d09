import browser from 'webextension-polyfill';
import { OPTIONS_PAGE } from '../src/commands/wire';

/** Goes to a view of the workbench, in the tab that already has it if there is one. */
export async function openWorkbench(route: string) {
  const page = browser.runtime.getURL(OPTIONS_PAGE);
  const url = `${page}#/${route}`;
  const open = (await browser.runtime.getContexts({ contextTypes: ['TAB'] })).find(({ documentUrl }) =>
    documentUrl?.startsWith(page),
  );
  if (!open) return browser.tabs.create({ url });
  await browser.tabs.update(open.tabId, { url, active: true });
  return browser.windows.update(open.windowId, { focused: true });
}

export const openRuleset = (id: string, view = '') => openWorkbench(`rules/${encodeURIComponent(id)}${view}`);
