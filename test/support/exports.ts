// What the tests of other tools' exports share.
import { expect } from 'vitest';
import { Program } from '../../src/engine/program';
import { convertRuleset } from '../../src/loading/convert';
import { analysisOf } from '../../src/plan/analysis';
import { headerOf, loadValid, run, SITE, warningsOf } from './formats';

export const EXAMPLES = {
  requestly: 'examples/requestly.json',
  modheader: 'examples/modheader.json',
  'header-editor': 'examples/header-editor.json',
  redirector: 'examples/redirector.json',
  'resource-override': 'examples/resource-override.json',
  netify: 'examples/netify.json',
  har: 'examples/visit.har',
};

/** Where a request is redirected to, without the usual site; undefined if it is not. */
export async function redirected(source, path, question = {}) {
  const { outcome, url } = await run(source, path, question);
  return outcome === 'redirect' ? url.replace(SITE, '') : undefined;
}

export const sent = async (source, name, path = '/', question = {}) =>
  headerOf((await run(source, path, question)).after.request, name);

export const received = async (source, name, path = '/', question = {}) =>
  headerOf((await run(source, path, { response: {}, ...question })).after.response, name);

/** The rule is kept, but off, with the reason in a warning and in its description, which survives conversion. */
export function expectSwitchedOff(source, id, reason) {
  const loaded = loadValid(source);
  const warnings = warningsOf(loaded).filter(({ rule }) => rule === id);
  expect(warnings.map(({ message }) => message).join('\n')).toMatch(reason);
  const parts = loadValid(convertRuleset('rules.json', loaded).text).ruleset.rules.filter((rule) => rule.id === id);
  expect(new Set(parts.map(({ enabled }) => enabled))).toEqual(new Set([false]));
  expect(parts[0].description).toMatch(reason);
  return parts[0];
}

/** For each entry, whether the browser's own rules can run it. */
export const inDnr = (source) =>
  analysisOf(Program.compile('test', loadValid(source).ruleset)).map(({ inexact }) => inexact === undefined);
