import { atPath, is, onRequest, onResponse, replace, setHeader } from '../support/rules';
import { document, send } from '../support/server';
import { expect, test } from './fixtures';

const OFFLINE =
  'onactivate = () => clients.claim(); onfetch = (e) => e.respondWith(fetch(e.request).catch(() => new Response("offline")))';

test('a page that a service worker passes on is moved once, and never taken for offline', async ({
  site,
  load,
  open,
  sluice,
  notesOn,
}) => {
  site.route('/sw.js', send(OFFLINE, 'text/javascript'));
  for (const path of ['/new', '/query', '/late', '/loop', '/frame']) site.route(path, document(`at ${path}`));
  const page = await open('/');
  await page.evaluate(() =>
    navigator.serviceWorker
      .register('/sw.js')
      .then(() => new Promise((done) => navigator.serviceWorker.addEventListener('controllerchange', done))),
  );
  const to = (url) => ({ type: 'redirect', url });
  await load([
    onRequest('redirect', { any: [atPath('/old'), atPath('/frame')] }, to('/new')),
    onRequest('rewrite', atPath('/inner'), { type: 'rewrite', url: '/new' }, setHeader('X-On', '1')),
    onRequest('query', atPath('/query'), { type: 'setQuery', name: 'n', value: '{{query.n}}1' }),
    onResponse('edit', atPath('/query'), replace('at ', 'edited at ')),
    onResponse('late', atPath('/late'), to('/new')),
    onRequest('loop', is('url', 'contains', '/loop?'), to('{{url}}x')),
    onRequest('away', atPath('/away'), { type: 'rewrite', url: `${site.other}/new` }, setHeader('X-On', '2')),
  ]);
  const shown = () => page.evaluate(() => `${location.href} ${document.body.textContent}`).catch(() => '');
  const walks = [
    ['/old', `${site.origin}/new at /new`],
    ['/query', `${site.origin}/query?n=1 edited at /query`],
    ['/inner', `${site.origin}/new at /new`],
    ['/loop?', `${site.origin}/loop?x at /loop`],
    ['/late', `${site.origin}/new at /new`],
  ];
  for (const [path, end] of walks) {
    const before = await page.evaluate(() => history.length);
    await page.evaluate((path) => void setTimeout(() => location.assign(path)), path);
    await expect.poll(shown).toBe(end);
    expect(await page.evaluate(() => history.length), path).toBeLessThanOrEqual(before + 1);
  }
  const framed = await page.evaluate(async () => {
    const frame = document.body.appendChild(Object.assign(document.createElement('iframe'), { src: '/frame' }));
    await new Promise((loaded) => frame.addEventListener('load', loaded));
    return frame.contentDocument.body.textContent;
  });
  expect([framed, await notesOn('/frame')]).toEqual(['at /frame', expect.stringMatching(/^It was not moved/)]);
  await page.evaluate(() => void setTimeout(() => location.assign('/away')));
  await expect.poll(shown).toBe(`${site.other}/new at /new`);

  expect(site.received('/new').map(({ headers }) => headers['x-on'])).toEqual([undefined, '1', undefined, '2']);
  expect((await sluice.log()).map(({ url, outcome }) => `${url.slice(site.origin.length)} ${outcome}`)).toEqual([
    ...['/old redirect', '/query edited', '/inner edited', '/loop? redirect', '/loop?x pass', '/late redirect'],
    ...['/frame pass', '/away edited'],
  ]);
});
