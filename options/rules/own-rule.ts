import { respell } from '../../src/formats/sluice/letter-case';
import { isJsonObject, type Json } from '../../src/json/value';
import { checkRule } from '../../src/rules/check';
import { describeRule } from '../../src/rules/describe';
import type { Headline } from '../../src/rules/headline';
import { headlineOf } from '../../src/rules/headline';
import type { Finding } from '../../src/rules/problem';
import { type Rule, ruleSchema } from '../../src/rules/ruleset';
import { say } from '../../src/ui/say';
import { readSource } from '../../src/ui/source/read';

export interface OwnRule {
  value: Json;
  /** Only its shape can be trusted if it has findings. */
  rule: Partial<Rule>;
  id: string;
  findings: Finding[];
  sentence: string;
  headline: Headline;
}

const recent = new Map<string, OwnRule>();
const KEPT = 200;

function read(source: string): OwnRule {
  const value = readSource(source, ['json', 'value']) ?? null;
  const rule = isJsonObject(value) ? value : {};
  if (typeof rule.id === 'number') rule.id = String(rule.id);
  if (checkRule(value).length > 0) respell(ruleSchema, value);
  const findings = checkRule(value);
  const sentence = findings.length > 0 ? say('This rule is not finished.') : describeRule(value as Rule, say);
  const headline = findings.length > 0 ? { what: sentence, where: '' } : headlineOf(value as Rule, say);
  return { value, rule, headline, id: typeof rule.id === 'string' ? rule.id : '', findings, sentence };
}

/** One rule from its own text, as the loader would read it. */
export function ownRule(source: string): OwnRule {
  if (recent.size > KEPT) recent.clear();
  const rule = recent.get(source) ?? read(source);
  recent.set(source, rule);
  return rule;
}
