// Rules in words. The list, the tester, the log and the command line all use these.
import { type Json, textOf } from '../json/value';
import { type Action, definitionOf } from './actions';
import { brief } from './actions/definition';
import { type Comparison, type Condition, childrenOf, isComparison, type Source } from './condition';
import type { Output } from './exchange';
import { FIELDS, type Field } from './fields';
import { OPERATORS } from './operators';
import type { Rule } from './ruleset';
import { STEPS } from './steps';
import { english, type RuleStage, type Say } from './vocabulary';

export function describeSource({ field, key, transform = [] }: Source, say: Say = english): string {
  const { label, keyless }: Field = FIELDS[field];
  return transform.reduce(
    (inner, step) => say(STEPS.get(step.type)?.label ?? '', { ...(step as Record<string, string>), field: inner }),
    say(!key && keyless ? keyless : label, { key: key ?? '' }),
  );
}

function describeValue({ op, value = null }: Comparison, say: Say): string {
  const one = (item: Json) => brief(item === '' ? '""' : textOf(item));
  if (!Array.isArray(value) || OPERATORS[op].takes === 'json') return one(value);
  const [from = '', to = ''] = value.map(one);
  return op === 'between' ? say('{from} and {to}', { from, to }) : brief(value.map(one).join(', '));
}

export function describeCondition(condition: Condition, say: Say = english, isNested = false): string {
  if (isComparison(condition)) {
    const slots = { field: describeSource(condition, say), value: describeValue(condition, say) };
    const text = say(OPERATORS[condition.op].label, slots);
    return condition.ignoreCase ? say('{comparison} (in any case)', { comparison: text }) : text;
  }
  if ('not' in condition) return say('not ({condition})', { condition: describeCondition(condition.not, say) });
  const children = childrenOf(condition);
  const parts = children.map((child) => describeCondition(child, say, isNested || children.length > 1));
  if (parts.length === 0) return 'all' in condition ? say('always') : say('never');
  const text = parts.reduce((a, b) =>
    'all' in condition ? say('{a} and {b}', { a, b }) : say('{a} or {b}', { a, b }),
  );
  return isNested && parts.length > 1 ? `(${text})` : text;
}

export const describeOutput = ({ level, line, text }: Output): string =>
  `script ${level}${line ? ` (line ${line})` : ''}: ${text}`;

const describeAction = (action: Action, say: Say = english): string => definitionOf(action).describe(action, say);

export function subjectOf(stage: RuleStage | undefined, say: Say): string {
  if (stage === 'response') return say('responses');
  if (stage === 'page') return say('pages');
  if (stage === 'event') return say('stream events');
  if (stage === 'message') return say('WebSocket messages');
  return stage === 'either' ? say('requests or responses') : say('requests');
}

export function describeRule(rule: Rule, say: Say = english): string {
  const parts = rule.do.map((action) => describeAction(action, say));
  if (rule.stop) parts.push(say('skip later rules'));
  const actions = parts.length === 0 ? say('log it') : parts.reduce((a, b) => say('{a}, then {b}', { a, b }));
  const subject = subjectOf(rule.stage, say);
  if (!rule.when && rule.do.some((action) => definitionOf(action).prefixes))
    return say('For {subject} under its URL: {actions}.', { subject, actions });
  if (!rule.when) return say('For all {subject}: {actions}.', { subject, actions });
  return say('For {subject} where {condition}: {actions}.', {
    subject,
    actions,
    condition: describeCondition(rule.when, say),
  });
}
