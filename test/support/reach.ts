import { atPath, mock, onRequest } from './rules';
import { send } from './server';

export const MOCK_API = [onRequest('api', atPath('/api'), mock())];
export const FETCH_API = "fetch('/api').then((response) => response.text())";
export const script = (source, headers) => send(source, 'text/javascript', headers);
export const PASS_ON =
  'onactivate = (event) => event.waitUntil(clients.claim()); onfetch = (event) => event.respondWith(fetch(event.request))';

export async function register(page, site, source = PASS_ON) {
  site.route('/sw.js', script(source));
  await page.evaluate(() => navigator.serviceWorker.register('/sw.js').then(() => {}));
  await page.waitForFunction(() => navigator.serviceWorker.controller);
}

/** Starts noting each page that commits, but for a new tab's first blank one. The function that it gives lists them. */
export async function watchPages(running) {
  const worker = await running.worker();
  await worker.evaluate(() => {
    if (!globalThis.pages) {
      chrome.webNavigation.onCommitted.addListener(({ frameId, url, transitionQualifiers }) => {
        if (frameId === 0 && (url !== 'about:blank' || transitionQualifiers.includes('server_redirect')))
          pages.push(url);
      });
    }
    globalThis.pages = [];
  });
  return () => worker.evaluate(() => pages);
}

/** Calls `change(extensionId)` on the browser's own page of extensions. */
export async function manage({ context, worker }, change) {
  const id = new URL((await worker()).url()).host;
  const page = await context.newPage();
  await page.goto('chrome://extensions');
  return page.evaluate(change, id).finally(() => page.close());
}
