// The tester must not promise what traffic will not do.
import { is, removeHeader, seeded, setHeader } from '../support/rules';
import { send } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

const PATHS = ['/a', '/a/b?id=7&_=1800000000000', '/c.js', '/%E4%B8%AD'];
const JSON_TYPE = { 'Content-Type': 'application/json' };
const REQUESTS = [
  {},
  { headers: { 'X-One': 'page', 'Accept-Language': 'de', Range: 'bytes=1-2' } },
  { method: 'POST', headers: JSON_TYPE, body: '{"operationName":"Cart","n":5}' },
  { method: 'POST', headers: JSON_TYPE, body: '[{"operationName":"Me"},{"operationName":"Cart"}]' },
  {
    method: 'PUT',
    headers: { 'Content-Type': 'multipart/form-data; boundary=x' },
    body: '--x\r\nContent-Disposition: form-data; name="n"\r\n\r\n5\r\n--x--\r\n',
  },
];
const RESPONSE = {
  status: 200,
  headers: { 'Content-Type': 'application/json', 'X-Two': 'server' },
  body: '[{"n":1},{"n":2}]',
};

function randomRules(random, { origin, port }) {
  const header = (key, op, value) => is('requestHeader', op, value, { key });
  const comparisons = [
    ...[`${origin}/a`, ` LOCALHOST:${port}/a `, `"${origin}/中"`, `${origin}/a#x`].map((value) =>
      is('url', 'prefix', value),
    ),
    is('url', 'resembles', `${origin}/a/b?id=7&_=1`),
    is('host', 'equals', `localhost:${port}`),
    is('path', 'prefix', 'c'),
    is('method', 'equals', 'POST'),
    header('X-One', 'exists'),
    header('Accept-Language', 'prefix', 'en'),
    header('Sec-Fetch-Mode', 'equals', 'cors'),
    header('Accept-Encoding', 'exists'),
    is('graphqlOperation', 'equals', 'Cart'),
    is('formField', 'equals', '5', { key: 'n' }),
    is('requestSize', 'gt', 40),
  ];
  const condition = () => {
    const [a, b] = [random.pick(comparisons), random.pick(comparisons)];
    return random.pick([a, a, { not: a }, { all: [a, b] }, { any: [a, b] }]);
  };
  const edits = (id) => [
    setHeader('X-One', id),
    setHeader('X-Two', ''),
    removeHeader('X-One'),
    { type: 'setJson', path: '/n', value: id },
  ];
  const atRequest = [
    { type: 'block' },
    { type: 'respond', json: { mock: 1 } },
    { type: 'respond', body: 'text' },
    { type: 'setFormField', name: 'n', value: '6' },
  ];
  return random.some(2, 5, (at) => {
    const stage = random() < 0.35 ? 'response' : 'request';
    const action = random.pick(stage === 'request' ? [...edits(`r${at}`), ...atRequest] : edits(`r${at}`));
    return { id: `r${at}`, stage, when: condition(), do: [action], stop: random() < 0.15 };
  });
}

const valueIn = ({ headers }, wanted) => headers.find(([name]) => name.toLowerCase() === wanted)?.[1];

test('explain and the browser agree on random rules and requests', async ({ page, site, sluice, load }) => {
  test.setTimeout(600_000);
  for (const path of PATHS)
    site.route(path.split('?')[0], send(RESPONSE.body, 'application/json', { 'x-two': 'server' }));
  const outcomes = new Set();
  const first = Number(process.env.SEED ?? 1);
  for (let seed = first; seed < first + Number(process.env.ROUNDS ?? 30); seed++) {
    const random = seeded(seed * 7919);
    const rules = randomRules(random, site);
    await load(rules);
    for (const [path, init] of random.some(6, 6, () => [random.pick(PATHS), random.pick(REQUESTS)])) {
      const headers = { Accept: '*/*', 'Sec-Fetch-Mode': 'cors', 'Accept-Encoding': 'gzip', ...init.headers };
      const { outcome, after } = await sluice.explain({
        ...init,
        url: site.origin + path,
        headers,
        response: RESPONSE,
      });
      const [asked, { status, text, headers: got = {} }] = [
        site.received().length,
        await fetchIn(page, path, { ...init, cache: 'no-store' }),
      ];
      const [sent] = site.received().slice(asked);
      const real = {
        status,
        text,
        got: ['content-type', 'x-one', 'x-two'].map((name) => got[name]),
        sent: sent && [sent.bytes.toString(), sent.headers['x-one'], sent.headers['x-two']],
      };
      const response = outcome === 'fail' ? { status: 'failed', headers: [] } : after.response;
      const told = {
        status: response.status,
        text: response.body,
        got: ['content-type', 'x-one', 'x-two'].map((name) => valueIn(response, name)),
        sent:
          outcome === 'pass'
            ? [after.request.body, valueIn(after.request, 'x-one'), valueIn(after.request, 'x-two')]
            : undefined,
      };
      expect(real, `seed ${seed}: ${path} ${JSON.stringify([init, rules])}`).toEqual(told);
      outcomes.add(outcome);
    }
  }
  expect([...outcomes].sort()).toEqual(['fail', 'pass', 'respond']);
});
