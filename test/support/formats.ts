// Loads rule files and runs them through the engine, as the tests of every format do.
import { expect } from 'vitest';
import { explain, type Question } from '../../src/engine/explain';
import { Program } from '../../src/engine/program';
import { loadRuleset } from '../../src/formats';
import type { Loaded } from '../../src/loading/types';

export const SITE = 'https://shop.test';

const contentOf = (source) =>
  typeof source === 'string' || source instanceof Uint8Array ? source : JSON.stringify(source, null, 1);

export const filesOf = (sources = {}) => ({
  get: (name) => (Object.hasOwn(sources, name) ? { name, content: contentOf(sources[name]) } : undefined),
});

export const load = (source, others = {}, options = {}) =>
  loadRuleset('rules.json', filesOf({ ...others, 'rules.json': source }), options);

const having = (severity) => (loaded: Pick<Loaded, 'problems'>) =>
  loaded.problems.filter((problem) => problem.severity === severity);
export const errorsOf = having('error');
export const warningsOf = having('warning');

export function loadValid(source, others = {}, options = {}) {
  const loaded = load(source, others, options);
  expect(errorsOf(loaded)).toEqual([]);
  return loaded;
}

const NOON = new Date(2030, 0, 1, 12).getTime();

/** A function from a path, and more about the request, to the engine's explanation. */
export function tester(loaded: Loaded, world = {}) {
  const program = Program.compile('test', loaded.ruleset);
  return (path = '/', question: Partial<Question> = {}) =>
    explain(
      [program],
      { url: new URL(path, SITE).href, ...question },
      { now: () => NOON, sleep: async () => {}, random: () => 0.5, ...world },
    );
}

export const run = (source, path = '/', question: Partial<Question> = {}, others = {}) =>
  tester(loadValid(source, others))(path, question);

export const post = (body, type = 'application/json', headers = {}) => ({
  method: 'POST',
  headers: { 'Content-Type': type, ...headers },
  body: typeof body === 'string' ? body : JSON.stringify(body),
});

export const answer = (body, type = 'application/json', status = 200) => ({
  response: { status, headers: { 'Content-Type': type }, body },
});

export const headerOf = (snapshot, name) =>
  snapshot.headers
    .filter(([other]) => other.toLowerCase() === name.toLowerCase())
    .map(([, value]) => value)
    .join('|') || undefined;
