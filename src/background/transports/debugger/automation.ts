/**
 * A worker has no `navigator.webdriver`. But a person installs from a page, the store's or the browser's own, whereas
 * a program starts with blank tabs and attaches to those that it loads.
 */
export async function isDrivenByProgram(): Promise<boolean> {
  const tabs = (await chrome.debugger.getTargets()).filter(({ tabId }) => tabId !== undefined);
  return (
    /Headless/.test(navigator.userAgent) ||
    tabs.every(({ url, attached }) => attached || /^(about:blank|data:|$)/.test(url))
  );
}
