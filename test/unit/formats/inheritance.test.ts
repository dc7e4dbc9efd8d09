import { describe, expect, test } from 'vitest';
import { errorsOf, load, loadValid, post, tester, warningsOf } from '../../support/formats';

const waf = (id, pattern, more = {}) => ({ id, target: 'URI', match: 'CONTAINS', pattern, action: 'DENY', ...more });
const own = (id, value, more = {}) => ({
  id: String(id),
  when: { field: 'path', op: 'contains', value },
  do: [{ type: 'block' }],
  ...more,
});

const DIALECTS = {
  waf: {
    rule: waf,
    file: (rules, { parents, duplicatePolicy, ...more } = {}) => ({
      meta: { extends: parents, duplicatePolicy },
      ...more,
      rules,
    }),
  },
  sluice: { rule: own, file: (rules, { parents, ...more } = {}) => ({ sluice: 1, extends: parents, ...more, rules }) },
};
const patterns = ({ ruleset }) => ruleset.rules.map(({ id, when }) => `${id}:${when.value}`);

describe.each([
  ['waf', 'waf'],
  ['sluice', 'sluice'],
  ['sluice', 'waf'],
  ['waf', 'sluice'],
])('a %s child of %s parents', (childFormat, parentFormat) => {
  const [child, parent] = [DIALECTS[childFormat], DIALECTS[parentFormat]];
  const base = parent.file([
    parent.rule(1, 'one', { tags: ['wide'] }),
    parent.rule(2, 'two', { tags: ['old'] }),
    parent.rule(3, 'three'),
  ]);

  test('disables only what it inherits, and knows where each rule came from', () => {
    const source = child.file([child.rule(3, 'mine', { tags: ['old'] })], {
      parents: ['./lib/base.json'],
      disableById: [3],
      disableByTag: ['old'],
    });
    const loaded = loadValid(source, { 'lib/base.json': base });
    expect(patterns(loaded)).toEqual(['1:one', '3:mine']);
    expect(loaded.parents).toEqual(['lib/base.json']);
    expect(loaded.origins.map(({ id, file, parent, dropped }) => [id, file, parent, dropped])).toEqual([
      ['1', 'lib/base.json', 0, undefined],
      ['2', 'lib/base.json', 0, 'tag'],
      ['3', 'lib/base.json', 0, 'id'],
      ['3', 'rules.json', undefined, undefined],
    ]);
  });

  test.each([
    [undefined, ['1:one', '2:two', '3:three']],
    ['warn_keep_last', ['1:mine', '2:two', '3:three']],
  ])('settles a duplicate by the policy %s', (duplicatePolicy, expected) => {
    const loaded = loadValid(child.file([child.rule(1, 'mine')], { parents: ['base.json'], duplicatePolicy }), {
      'base.json': base,
    });
    expect([patterns(loaded), warningsOf(loaded).length]).toEqual([expected, 1]);
  });

  test('refuses a duplicate under the policy error', () => {
    const loaded = load(child.file([child.rule(1, 'mine')], { parents: ['base.json'], duplicatePolicy: 'error' }), {
      'base.json': base,
    });
    expect(errorsOf(loaded)).toMatchObject([
      { file: 'rules.json', pointer: '/rules/0', message: expect.stringContaining('base.json at /rules/0') },
    ]);
  });

  test('rewrites targets by tag, then by id', async () => {
    const link = {
      file: 'base.json',
      rewriteTargetsForTag: { wide: 'ARGS_VALUE', old: ['ARGS_VALUE'] },
      rewriteTargetsForIds: [{ ids: [2], target: ['BODY'] }],
    };
    const loaded = loadValid(child.file([], { parents: [link] }), { 'base.json': base });
    const calls = [['/one'], ['/?a=%6Fne'], ['/?a=two'], ['/', post('two')], ['/three']];
    expect(await Promise.all(calls.map(async (call) => (await tester(loaded)(...call)).matched.join()))).toEqual([
      '',
      '1',
      '',
      '2',
      '3',
    ]);
    expect(loaded.origins[1].rewrites).toMatchObject([
      { file: 'rules.json', via: 'tag', selector: ['old'], to: ['ARGS_VALUE'] },
      { via: 'ids', selector: ['2'], from: ['ARGS_VALUE'], to: ['BODY'] },
    ]);
  });

  test('cannot move a rule to HEADER without a name', () => {
    const source = child.file([], { parents: [{ file: 'base.json', rewriteTargetsForTag: { wide: ['HEADER'] } }] });
    expect(errorsOf(load(source, { 'base.json': base }))[0].message).toContain('header name');
  });
});

const extending = (...parents) => ({ meta: { extends: parents }, rules: [] });

test('each layer applies its own policy', () => {
  const middle = { meta: { extends: ['../top.json'], duplicatePolicy: 'warn_keep_last' }, rules: [waf(1, 'middle')] };
  const loaded = loadValid(
    { meta: { extends: ['a/middle.json'], duplicatePolicy: 'error' }, rules: [] },
    { 'a/middle.json': middle, 'top.json': [waf(1, 'top')] },
  );
  expect(patterns(loaded)).toEqual(['1:middle']);
  expect(loaded.dependencies).toEqual(expect.arrayContaining(['a/middle.json', 'top.json']));
});

test('a diamond is no cycle', () => {
  expect(
    patterns(loadValid(extending('a', 'b'), { a: extending('top'), b: extending('top'), top: [waf(1, 'top')] })),
  ).toEqual(['1:top']);
});

test('a cycle and a missing parent are errors that name the files', () => {
  expect(errorsOf(load(extending('a'), { a: extending('rules.json') }))[0].message).toContain(
    'rules.json → a → rules.json',
  );
  const loaded = load(extending('./gone.json'));
  expect([errorsOf(loaded)[0].pointer, loaded.dependencies.includes('gone.json')]).toEqual(['/meta/extends/0', true]);
});

test('the depth is limited, also through a file that was first met higher up', () => {
  const chain = Object.fromEntries([1, 2, 3, 4, 5, 6].map((n) => [n, n < 6 ? extending(`${n + 1}`) : extending()]));
  expect(errorsOf(load(extending('2'), chain))).toEqual([]);
  expect(errorsOf(load(extending('2', '1'), chain))[0].message).toMatch(/limit of 5: rules.json → 1 → .* → 6/);
  expect(errorsOf(load(extending('1'), chain, { extendsDepth: 0 }))).toEqual([]);
});

test('only the entry file’s version, meta and policies pass through', () => {
  const parent = { version: 9, meta: { versionId: 'p' }, policies: { theirs: 1 }, rules: [] };
  const meta = { name: 'n', extends: ['p'] };
  expect(loadValid({ version: 2, meta, policies: { mine: [1] }, rules: [] }, { p: parent }).ruleset).toEqual({
    sluice: 1,
    name: 'n',
    version: 2,
    meta,
    policies: { mine: [1] },
    rules: [],
  });
});

test('the parts of a rule are replaced together', () => {
  const source = {
    sluice: 1,
    extends: ['p'],
    duplicatePolicy: 'warn_keep_last',
    rules: [own(1, 'a', { part: 'a' }), own(2, 'x'), own(1, 'b', { part: 'b' })],
  };
  expect(patterns(loadValid(source, { p: [waf(1, 'p', { target: 'ALL_PARAMS' })] }))).toEqual(['1:a', '1:b', '2:x']);
});
