import { atPath, onRequest, proxy, under } from '../support/rules';
import { document, send } from '../support/server';
import { expect, fetchIn, fetchInWorker, test } from './fixtures';

const JSON_CALL = { method: 'PATCH', headers: { 'content-type': 'application/json', 'x-key': 'k' }, body: '{"a":1}' };

test('a worker’s call that needs a preflight gets through a proxy and allowCors, and only while they are on', async ({
  site,
  load,
  open,
  sluice,
}) => {
  await load([
    onRequest('dev', under(`${site.origin}/api/`), proxy(`${site.origin}/api/`, `${site.at('api.test')}/v2/`)),
    onRequest('open', under(site.other), { type: 'allowCors' }),
    onRequest('far', under(`${site.other}/api/`), proxy(`${site.other}/api/`, `${site.at('api.test')}/v3/`)),
  ]);
  const page = await open('/');
  const sent = { method: 'PATCH', headers: { 'x-key': 'k' }, body: '{"a":1}' };
  const ask = (url) => fetchInWorker(page, url, { ...JSON_CALL, credentials: 'include' });
  expect(JSON.parse((await ask('/api/cart')).text)).toMatchObject({ ...sent, url: '/v2/cart' });
  expect(JSON.parse((await ask(`${site.other}/api/cart`)).text)).toMatchObject({ ...sent, url: '/v3/cart' });
  expect(JSON.parse((await ask(`${site.other}/foreign`)).text)).toMatchObject(sent);

  await sluice.removeAll();
  expect((await ask(`${site.other}/foreign`)).status).toBe('failed');
  expect(site.received('/foreign').map(({ method }) => method)).toEqual(['OPTIONS', 'PATCH', 'OPTIONS']);
});

test('the log tells a failed CORS check from a request that the page’s policy forbids', async ({
  site,
  load,
  open,
  notesOn,
}) => {
  const moved = (path, to) => onRequest(path, atPath(path), { type: 'rewrite', url: site.at('api.test') + to });
  site.route('/refusing', send('', 'text/plain', {}, 403));
  site.route('/strict', document('', { 'content-security-policy': "connect-src 'self'" }));
  await load([
    ...['/page', '/worker', '/forbidden'].map((path) => moved(path, '/closed')),
    moved('/preflight', '/refusing'),
    onRequest('open', atPath('/refusing'), { type: 'allowCors' }),
  ]);
  const page = await open('/');
  await fetchIn(page, `${site.other}/page`);
  await fetchInWorker(page, `${site.other}/worker`);
  await fetchIn(page, '/preflight', JSON_CALL);
  await fetchInWorker(page, `${site.other}/refusing`, JSON_CALL);
  await fetchIn(await open('/strict'), '/forbidden');
  for (const path of ['/page', '/worker', '/preflight', '/refusing'])
    await expect.poll(() => notesOn(path), path).toMatch(/failed the CORS check/);
  await expect.poll(() => notesOn('/forbidden')).toMatch(/^[^.]*api\.test[^.]* was not sent.*Content-Security-Policy/);
});

test('a worker’s calls to one address each pass their preflight while the others are under way', async ({
  site,
  load,
  open,
}) => {
  site.route('/v2/cart', (request, response) =>
    setTimeout(send('', 'text/plain'), request.method === 'OPTIONS' ? 0 : 300, request, response),
  );
  await load([onRequest('dev', undefined, proxy(`${site.origin}/api/`, `${site.at('api.test')}/v2/`))]);
  const statuses = await (await open('/')).evaluate((url) => {
    const work = async (url) => {
      const ask = (method) =>
        fetch(url, { method, headers: { [`x-${method}`]: '1' } }).then(({ status }) => status, String);
      postMessage(await Promise.all(['GET', 'PUT', 'DELETE'].map(ask)));
    };
    const worker = new Worker(URL.createObjectURL(new Blob([`(${work})('${url}')`])));
    return new Promise((done) => worker.addEventListener('message', ({ data }) => done(data)));
  }, `${site.origin}/api/cart`);
  expect(statuses).toEqual([200, 200, 200]);
});
