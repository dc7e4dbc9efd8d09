// The examples of the five rule languages, as they ship, but for their host.
import { readFileSync } from 'node:fs';
import { send } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

const post = (body) => ({
  method: 'POST',
  body: JSON.stringify(body),
  headers: { 'content-type': 'application/json' },
});

const CHECKS = {
  async cdpnetool(get, site) {
    expect(await get('/api/stock')).toMatchObject({
      status: 503,
      text: 'Stock is unavailable.',
      headers: { 'retry-after': '5' },
    });
    expect((await get('/api/stock?live=1')).json.headers['x-environment']).toBe('staging');
    expect((await get('/api/cart')).json.shipping).toEqual({ price: 0 });
    expect(site.received('/api/stock')).toHaveLength(1);
  },
  async relaycore(get) {
    expect([(await get('/beacon')).status, (await get('/api/cart')).json.total]).toEqual(['failed', 0.5]);
    expect((await get('/api/search?q=a')).headers['x-searched']).toBe('q=a');
  },
  async waf(get) {
    const answers = [await get('/x?a=<iframe src>'), await get('/status?a=<iframe src>'), await get('/x?a=1')];
    expect(answers.map(({ status }) => status)).toEqual([403, 200, 200]);
  },
  async 'request-blocker'(get) {
    const order = (count) => post({ items: [{ count }] });
    expect((await get('/cart', order(500))).text).toContain('Orders of 500 items need a trade account.');
    expect([(await get('/cart', order(5))).status, (await get('/api/staff/cart', order(500))).status]).toEqual([
      200, 200,
    ]);
  },
  async pbh(get) {
    const answers = [await get('/banner/1'), await get('/banner/sale'), await get('/a.gif'), await get('/icons/a.gif')];
    expect(answers.map(({ status }) => status)).toEqual(['failed', 200, 'failed', 200]);
  },
};

test('the example of each rule language does in Firefox what it says', async ({ site, open, load }) => {
  const shop = site.at('shop.example');
  site.route('/api/cart', send('{"total":9,"shipping":{"price":5}}'));
  const page = await open(shop);
  for (const [format, check] of Object.entries(CHECKS)) {
    const text = readFileSync(`examples/${format}.json`, 'utf8').replace(
      /https(:\/\/shop\\*\.example)/g,
      `http$1:${site.port}`,
    );
    expect((await load(text)).format).toBe(format);
    await check((...given) => fetchIn(page, ...given), site);
  }
});
