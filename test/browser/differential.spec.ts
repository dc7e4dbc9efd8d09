import { is, seeded } from '../support/rules';
import { send } from '../support/server';
import { expect, test } from './fixtures';

const PATHS = ['/a', '/a/b', '/a/b/7', '/a/B', '/c.js', '/c/a', '/a?x=/c', '/d#/a', '/a/b#z', '/%E4%B8%AD'];
const HEADERS = ['X-One', 'X-Two', 'Accept'];

const { SEED, ROUNDS = 12 } = process.env;
/** In these, calls go through another origin and back, and meet at one address. */
const WINDING = [36, 129, 198, 270];
const SEEDS = [...Array.from({ length: Number(ROUNDS) }, (_, at) => Number(SEED ?? 1) + at), ...(SEED ? [] : WINDING)];

function randomRuleset(random, { origin, other }) {
  const comparison = () =>
    random.pick([
      () => is('url', 'prefix', origin + random.pick(['/', '/a', '/a/b', '/c', '/中'])),
      () => is('url', 'prefix', `${origin}/A/b`, { ignoreCase: true }),
      () => is('url', 'equals', origin + random.pick(['/a', '/a/b', '/d'])),
      () => is('url', random.pick(['contains', 'suffix']), random.pick(['/a', '/b', '.js', '/c'])),
      () => is('url', 'regex', random.pick(['/\\d+$', '/(a|c)(\\?|$)', '(?i)/a/b', '^http://[^/]+/c'])),
      () => is('url', 'glob', random.pick(['*/a/*', 'http://*/c*', '*/?'])),
      () =>
        is('path', random.pick(['equals', 'prefix', 'suffix', 'contains']), random.pick(['/a', '/a/b', '/c', 'js'])),
      () => is('host', random.pick(['equals', 'domain']), random.pick(['localhost', '127.0.0.1'])),
      () => is('method', 'in', random.pick([['GET'], ['POST'], ['POST', 'PUT']])),
      () => is('resourceType', 'equals', random.pick(['xmlhttprequest', 'script'])),
      () => is(random.pick(['initiatorHost', 'pageSite']), 'domain', random.pick(['localhost', 'else.test'])),
      () => ({ field: 'requestHeader', key: 'X-One', op: 'exists' }),
    ])();
  const condition = (depth) =>
    depth === 0 || random() < 0.55
      ? comparison()
      : random.pick([
          () => ({ all: random.some(2, 2, () => condition(depth - 1)) }),
          () => ({ any: random.some(2, 3, () => condition(depth - 1)) }),
          () => ({ not: condition(depth - 1) }),
        ])();
  const edit = (id) => {
    const type = random.pick(['setHeader', 'setHeader', 'addHeader', 'removeHeader']);
    return { type, name: random.pick(HEADERS), ...(type === 'removeHeader' ? {} : { value: id }) };
  };
  const ending = () =>
    random.pick([
      { type: 'block' },
      { type: 'redirect', url: `${random.pick([origin, other])}/landed` },
      { type: 'redirect', url: `${origin}/a/b` },
      { type: 'respond', status: 201, body: 'mock' },
    ]);
  const rules = random.some(2, 6, (at) => {
    const id = `r${at}`;
    const stage = random() < 0.3 ? 'response' : 'request';
    const actions = stage === 'request' && random() < 0.3 ? [ending()] : random.some(1, 2, () => edit(id));
    return { id, stage, priority: random.below(3), when: condition(2), do: actions, stop: random() < 0.25 };
  });
  const moved = { type: 'redirect', url: `${origin}/landed/{{1}}` };
  if (random() < 0.3) rules.push({ id: 'moved', when: is('url', 'regex', `^${origin}/a/(\\w+)`), do: [moved] });
  return { sluice: 1, rules };
}

const traffic = (page) =>
  page.evaluate(
    ([paths, names]) => {
      const byXhr = (path) =>
        new Promise((resolve) => {
          const xhr = new XMLHttpRequest();
          const headers = { get: (name) => xhr.getResponseHeader(name) };
          xhr.onloadend = () =>
            resolve(xhr.status && { status: xhr.status, url: xhr.responseURL, headers, text: () => xhr.response });
          xhr.open('POST', path);
          xhr.send();
        });
      const see = async (path, method) => {
        const response = await (method === 'XHR'
          ? byXhr(path)
          : fetch(path, { method, cache: 'no-store' }).catch(() => undefined));
        if (!response) return `${method} ${path}: failed`;
        const got = names.map((name) => response.headers.get(name));
        return `${method} ${path}: ${JSON.stringify([response.status, response.url, got, await response.text()])}`;
      };
      return Promise.all(paths.flatMap((path) => ['GET', 'XHR'].map((method) => see(path, method))));
    },
    [PATHS, HEADERS],
  );

test('random rulesets give the same traffic when split, when all run in the debugger, and with no debugger', async ({
  page,
  site,
  sluice,
  load,
}) => {
  test.setTimeout(600_000);
  const echo = (request, response) => {
    const sent = JSON.stringify([
      request.method,
      request.url,
      HEADERS.map((name) => request.headers[name.toLowerCase()]),
    ]);
    send(sent, 'text/plain', { 'x-two': 'server', 'access-control-allow-origin': '*' })(request, response);
  };
  for (const path of [...PATHS, '/landed', '/landed/b', '/landed/B']) site.route(path.split(/[?#]/)[0], echo);
  const engines = [];
  for (const seed of SEEDS) {
    const random = seeded(seed * 7919);
    const rulesets = [randomRuleset(random, site), randomRuleset(random, site)];
    await load(rulesets[0], 'one.json');
    await load(rulesets[1], 'two.json');
    const placements = (await sluice.rulesets()).flatMap(({ rules }) => rules.map(({ engine }) => engine));
    const split = await traffic(page);
    await sluice.setSettings({ forceDebugger: true });
    expect((await sluice.rulesets()).flatMap(({ rules }) => rules).filter(({ engine }) => engine === 'dnr')).toEqual(
      [],
    );
    expect(split, `seed ${seed}: ${placements} ${JSON.stringify(rulesets)}`).toEqual(await traffic(page));
    await sluice.setSettings({ forceDebugger: false, useDebugger: false });
    expect(await traffic(page), `seed ${seed} with no debugger: ${placements} ${JSON.stringify(rulesets)}`).toEqual(
      split,
    );
    await sluice.setSettings({ useDebugger: true });
    engines.push(...placements);
  }
  expect(engines.filter((engine) => engine === 'dnr').length).toBeGreaterThan(engines.length / 4);
});
