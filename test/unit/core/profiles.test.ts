import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explain } from '../../../src/engine/explain';
import { Program } from '../../../src/engine/program';
import { convertRuleset } from '../../../src/loading/convert';
import { plan } from '../../../src/plan/plan';
import { limitedToTabs } from '../../../src/plan/session-rules';
import { withProfileFirst } from '../../../src/rules/profiles';
import { world } from '../../support/engine';
import { errorsOf, headerOf, load, SITE, warningsOf } from '../../support/formats';
import { block, is, mock, onRequest, onResponse, setHeader, under } from '../../support/rules';

const PROFILES = { admin: { token: 'a' }, guest: { token: 'g' } };
const AUTH = onRequest('auth', under(`${SITE}/`), setHeader('Authorization', 'Bearer {{token}}'));
const GUESTS_OUT = { ...onRequest('out', under(`${SITE}/admin`), block), profiles: ['guest'] };
const team = (rules = [AUTH, GUESTS_OUT], profiles = PROFILES, more = {}) => ({ sluice: 1, profiles, rules, ...more });

const compiled = (source, others) => Program.compile('p', load(source, others).ruleset);
const ask = (program, path = '/', question = {}) => explain([program], { url: SITE + path, ...question }, world);
const sent = async (program, name = 'authorization') => headerOf((await ask(program)).after.request, name);
const messages = (problems) => problems.map(({ message }) => message);

test('the first profile is in force until another is chosen, and a name that is gone means the next wish', async () => {
  const program = compiled(team());
  const chosen = [program, program.under('guest'), program.under('gone', 'guest'), program.under('constructor')];
  expect(await Promise.all(chosen.map((one) => sent(one)))).toEqual(['Bearer a', 'Bearer g', 'Bearer g', 'Bearer a']);
  expect((await ask(program, '/admin')).verdicts[1]).toMatchObject({ result: 'otherProfile', profiles: ['guest'] });
  expect((await ask(program.under('guest'), '/admin')).outcome).toBe('fail');
});

test('values are constants, so two profiles that run at once both stay with the browser’s rules', () => {
  const append = onRequest('add', under(`${SITE}/`), {
    type: 'addHeader',
    name: 'Cookie',
    value: 'a={{token | upper}}',
  });
  const program = compiled(team([AUTH, append, GUESTS_OUT]));
  const plans = plan({ rulesets: [program, program.under('guest')].map((one) => ({ program: one, perTab: true })) });
  expect(
    [...plans.values()].map(({ placements }) => placements.map(({ engine, warnings }) => warnings ?? engine)),
  ).toEqual([
    ['dnr', 'dnr', 'off'],
    ['dnr', 'dnr', 'dnr'],
  ]);
  expect(JSON.stringify(plans.get('p guest').dnrRules)).toContain('a=G');
});

test('a service worker whose tabs differ gets one profile', () => {
  const [admin, guest] = [
    { id: 1, host: 'a.test' },
    [2, 3].map((id) => ({ id, host: id === 2 ? 'a.test' : 'b.test' })),
  ];
  const rules = limitedToTabs([{ condition: {} }], false, guest, [admin], [admin]);
  expect(rules.map(({ condition }) => condition)).toEqual([
    { tabIds: [2, 3] },
    { tabIds: [-1], initiatorDomains: ['b.test'] },
  ]);
});

test('any value arrives as it is written, wherever its slot is', async () => {
  const pieces = fc.constantFrom('{{', '}}', 'url', '$1', '$', "'", '"', '\\', '.', '*', 'é', '{{token}}');
  await fc.assert(
    fc.asyncProperty(
      fc.array(pieces, { minLength: 1 }).map((all) => all.join('')),
      async (token) => {
        const edit = onResponse('edit', is('responseBody', 'regex', '^({{token}})!$'), {
          type: 'replaceText',
          regex: '(!)',
          with: '$1{{token}}',
        });
        const json = onRequest('json', under(`${SITE}/json`), { type: 'respond', json: { a: ['<{{token}}>'] } });
        const program = compiled(team([edit, json], { only: { token } }));
        expect((await ask(program, '/', { response: { body: `${token}!` } })).after.response.body).toBe(
          `${token}!${token}`,
        );
        expect(JSON.parse((await ask(program, '/json')).after.response.body)).toEqual({ a: [`<${token}>`] });
      },
    ),
    { seed: 16, numRuns: 60 },
  );
});

test('a rule’s own named value wins, and code and the text to find are left alone', async () => {
  const own = { ...AUTH, let: { token: { template: 'own' } } };
  expect(await sent(compiled(team([own])))).toBe('Bearer own');
  const actions = [{ type: 'replaceText', text: '{{token}}', with: 'x' }];
  const style = { id: 's', stage: 'page', do: [{ type: 'injectStyle', source: '/* {{token}} */' }] };
  const [first, second] = compiled(team([{ id: 'r', do: actions }, style])).rules();
  expect([first.do, second.do]).toEqual([actions, style.do]);
});

test('what a profile lacks or spoils is reported at its rule', () => {
  const profiles = { admin: { token: 'a\nb' }, guest: {} };
  const loaded = load(team([AUTH, { ...GUESTS_OUT, profiles: ['gust'] }], profiles));
  expect(errorsOf(loaded)).toMatchObject([
    { pointer: '/rules/0', message: expect.stringMatching(/profile admin.*line break/) },
  ]);
  expect(messages(warningsOf(loaded))).toEqual([
    'Rule auth: The profile guest has no value for {{token}}, so that is not filled in.',
    'Rule out: There is no profile "gust". The profiles are: admin, guest.',
  ]);
  expect(errorsOf(load(team([], { a: { 'api-key': '1' } })))).toMatchObject([{ pointer: '/profiles/a/api-key' }]);
});

test('a child’s profiles come first and its values win; a parent that lacks one runs under its own first', async () => {
  const adminsOnly = { ...onRequest('in', under(`${SITE}/in`), mock()), profiles: ['admin'] };
  const child = team([], { mine: {}, guest: { token: 'child' } }, { extends: ['base.json'] });
  const program = compiled(child, { 'base.json': team([AUTH, adminsOnly]) });
  expect(program.profiles).toEqual(['mine', 'guest', 'admin']);
  const all = program.profiles.map((name) => program.under(name));
  expect(await Promise.all(all.map((one) => sent(one)))).toEqual(['Bearer a', 'Bearer child', 'Bearer a']);
  expect(await Promise.all(all.map(async (one) => (await ask(one, '/in')).outcome))).toEqual([
    'respond',
    'pass',
    'respond',
  ]);
});

test('parents that disagree on their first profile each run under their own', async () => {
  const parent = (id, profiles) => team([{ id, profiles: Object.keys(profiles).slice(0, 1), do: [] }], profiles);
  const others = {
    'a.json': parent('a', PROFILES),
    'b.json': parent('b', { guest: PROFILES.guest, admin: PROFILES.admin }),
  };
  const program = compiled({ sluice: 1, extends: ['a.json', 'b.json'], rules: [] }, others);
  expect([program.profiles, (await ask(program)).matched]).toEqual([
    ['As inherited', 'admin', 'guest'],
    ['a', 'b'],
  ]);
});

test('a conversion keeps every profile, with the chosen one first', async () => {
  const { text } = convertRuleset('a.json', { ruleset: withProfileFirst(load(team()).ruleset, 'guest') });
  expect([await sent(compiled(text)), await sent(compiled(text).under('admin'))]).toEqual(['Bearer g', 'Bearer a']);
});

describe('other tools’ sets arrive under their names', () => {
  test('ModHeader’s profiles, beside those that are always on', async () => {
    const profile = (title, value, more) => ({
      version: 2,
      title,
      headers: [{ name: 'X-A', value, appendMode: 'comma' }],
      ...more,
    });
    const source = [
      profile('Staging', 's'),
      profile('7', 'n'),
      profile('Staging', 't'),
      profile('Base', 'b', { alwaysOn: true }),
    ];
    const program = compiled(source);
    expect(program.profiles).toEqual(['Staging', 'Profile 7', 'Staging (2)', 'Base']);
    expect(await Promise.all(program.profiles.map((name) => sent(program.under(name), 'x-a')))).toEqual([
      's,b',
      'n,b',
      't,b',
      'b',
    ]);
    expect(program.rule(0).name).toBe('Staging › X-A');
    expect(messages(warningsOf(load(source)))).toEqual([expect.stringContaining('so Staging runs')]);
  });

  test.each([
    [['Active', 'Active', 'Inactive'], { 'As exported': 'ab-', a: 'a-', b: 'b-', c: 'c-' }],
    [['Inactive', 'Active', 'Inactive'], { b: 'b-', a: 'a-', c: 'c-' }],
    [['Inactive', 'Inactive', 'Inactive'], { 'As exported': '-', a: 'a-', b: 'b-', c: 'c-' }],
  ])('Requestly’s groups, %j', (statuses, wanted) => {
    const pairs = [{ source: { key: 'Url', operator: 'Contains', value: '/' }, delay: 1 }];
    const rule = (id) => ({ id, name: id, objectType: 'rule', ruleType: 'Delay', groupId: id, pairs });
    const groups = statuses.map((status, at) => ({ id: 'abc'[at], name: 'abc'[at], objectType: 'group', status }));
    const program = compiled([...[...'abc-'].map(rule), ...groups]);
    const running = (name) =>
      program
        .under(name)
        .rules()
        .filter(({ enabled }) => enabled !== false)
        .map(({ id }) => id)
        .sort((a, b) => 'abc-'.indexOf(a) - 'abc-'.indexOf(b))
        .join('');
    expect(program.profiles.map((name) => [name, running(name)])).toEqual(Object.entries(wanted));
  });
});
