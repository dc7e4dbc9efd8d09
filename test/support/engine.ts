import { explain } from '../../src/engine/explain';
import { Program } from '../../src/engine/program';
import { checkRule } from '../../src/rules/check';

export const world = { now: Date.now, random: () => 0.5, sleep: async () => {} };

/** Compiles rules that must be valid. */
export function programOf(rules, more = {}, id = 'p') {
  const findings = rules.flatMap(checkRule);
  if (findings.length > 0) throw new Error(JSON.stringify(findings));
  return Program.compile(id, { rules, ...more });
}

/** What the rules do to one described exchange. */
export const run = (rules, question = {}, options = {}) =>
  explain([programOf(rules)], { url: 'https://a.test/', ...question }, { ...world, ...options });
