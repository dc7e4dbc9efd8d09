import { expect, test } from 'vitest';
import { checkRule } from '../../../src/rules/check';
import { idFor, RECIPES } from '../../../src/ui/recipes';
import { run } from '../../support/formats';

function rulesOf(id, given) {
  const { asks, rules } = RECIPES.find((recipe) => recipe.id === id);
  const answers = Object.fromEntries(
    Object.entries(asks).map(([name, { initial, example }]) => [name, initial ?? example ?? '']),
  );
  return rules({ ...answers, ...given }).map((rule) => ({ id, ...rule }));
}

const ask = (id, answers, question) => run({ sluice: 1, rules: rulesOf(id, answers) }, question.url, question);

test.each(RECIPES.map(({ id }) => id))('the recipe %s makes valid rules from its own examples', (id) => {
  expect(rulesOf(id).flatMap(checkRule)).toEqual([]);
});

test.each([
  ['/api/users', 'https://a.test/api/users?x=1', true],
  ['a.test/api', 'https://a.test/api/1', true],
  ['https://a.test', 'https://a.test/x', true],
  ['https://a.test', 'https://a.test.other.test/x', false],
  ['https://a.test/api#top', 'https://a.test/api', true],
  ['https://a.test/api', 'https://b.test/?to=https://a.test/api', false],
  ['/users/*/posts?all', 'https://a.test/users/7/posts?all=1', true],
  ['/users/*/posts?all', 'https://a.test/users/7/posts-all', false],
])('the typed URL %s against %s: %s', async (typed, url, matches) => {
  expect((await ask('block', { url: typed }, { url })).outcome).toBe(matches ? 'fail' : 'pass');
});

test.each([
  ['https://shop.test/api/cart?x=1', 'http://localhost:3000/v2/cart?x=1'],
  ['https://shop.test/api', 'http://localhost:3000/v2'],
  ['https://shop.test/apiary', 'https://shop.test/apiary'],
])('pointing at localhost sends %s to %s', async (url, wanted) => {
  expect((await ask('localhost', { url: 'shop.test/api/', target: 'localhost:3000/v2' }, { url })).url).toBe(wanted);
});

test('a patched field can be an element of a list', async () => {
  const question = { url: 'https://a.test/', response: { body: '{"tags":["a","b"]}' } };
  const { after } = await ask('patch', { url: 'a.test', field: 'tags[1]', value: 'c' }, question);
  expect(after.response.body).toBe('{"tags":["a","c"]}');
});

test('ids are made from the last word of the URL', () => {
  expect(['https://a.test/api/users/7?x=y', 'https://a.test/', '*'].map((url) => idFor('mock', url))).toEqual([
    'mock-users',
    'mock-a-test',
    'mock',
  ]);
});
