// Targets are the parts of a request that a child ruleset can point an inherited rule at.
import {
  type Comparison,
  type Condition,
  childrenOf,
  comparisonsIn,
  isComparison,
  type Source,
} from '../../rules/condition';
import type { FieldName } from '../../rules/fields';
import type { Rule } from '../../rules/ruleset';
import type { Step } from '../../rules/steps';
import { anyOf, compact } from '../translation/build';
import { type Cursor, inAnyCase } from '../translation/cursor';
import type { Retarget } from '../translation/reader';

/** What each WAF target reads, in the order in which detection goes through them. */
export const TARGETS = {
  CLIENT_IP: { field: 'clientIp' },
  URI: { field: 'path', transform: [{ type: 'urlDecode' }, { type: 'normalizePath' }] },
  ARGS_COMBINED: { field: 'queryString', transform: [{ type: 'formDecode' }] },
  ARGS_NAME: { field: 'queryName' },
  ARGS_VALUE: { field: 'query' },
  BODY: { field: 'requestText' },
  HEADER: { field: 'requestHeader', transform: [{ type: 'first' }, { type: 'default', value: '' }] },
} satisfies Record<string, Source>;
export type Target = keyof typeof TARGETS;

export const WAF_TARGETS = [...(Object.keys(TARGETS) as Target[]), 'ALL_PARAMS'] as const;

/** The fields that count as targets, each with the WAF target that comes closest. */
const FIELD_TARGETS: Partial<Record<FieldName, Target>> = {
  url: 'URI',
  path: 'URI',
  queryString: 'ARGS_COMBINED',
  queryName: 'ARGS_NAME',
  query: 'ARGS_VALUE',
  requestBody: 'BODY',
  requestText: 'BODY',
  requestHeader: 'HEADER',
  clientIp: 'CLIENT_IP',
};
const NAMES = [...WAF_TARGETS, ...Object.keys(FIELD_TARGETS)];

export const wafTargetOf = (name: string): Target => FIELD_TARGETS[name as FieldName] ?? (name as Target);

/** Reads one target or a list of them, with ALL_PARAMS spelled out. */
export function targetsAt(at: Cursor, names: readonly string[] = NAMES): string[] {
  if (!at.isPresent) at.choice(names);
  else if (Array.isArray(at.value) && at.value.length === 0) at.error('The list of targets is empty.');
  const given = at.oneOrMore().flatMap((one) => one.choice(names) ?? []);
  const targets = [
    ...new Set(given.flatMap((name) => (name === 'ALL_PARAMS' ? ['URI', 'ARGS_COMBINED', 'BODY'] : name))),
  ];
  if (targets.length > 1 && targets.map(wafTargetOf).includes('HEADER'))
    at.error('HEADER cannot be combined with other targets.');
  return targets;
}

export const NEEDS_HEADER_NAME = 'HEADER needs a header name, and the rule has none.';

const SCOPING: FieldName[] = ['url', 'requestHeader', 'clientIp'];

/** URL, header and address comparisons usually only say where a rule applies, so they count only if there is no other. */
function targetComparisons(rules: readonly Rule[]): Comparison[] {
  const all = rules
    .flatMap(({ when }) => comparisonsIn(when))
    .filter(
      ({ field, key }) => (field in FIELD_TARGETS || field === 'body') && !(field === 'query' && key !== undefined),
    );
  const inspecting = all.filter(({ field }) => !SCOPING.includes(field));
  return inspecting.length > 0 ? inspecting : all;
}

export const targetsOf = (rules: readonly Rule[]): string[] => [
  ...new Set(targetComparisons(rules).map(({ field }) => field)),
];

function pointedAt(comparison: Comparison, name: string): Comparison {
  const target = inAnyCase(Object.keys(TARGETS) as Target[], name);
  const source: Source = target ? TARGETS[target] : { field: name as FieldName };
  const old: Source = TARGETS[wafTargetOf(comparison.field)] ?? {};
  // The steps that only decode the old target go with it.
  const isOwn = (step: Step, at: number) => old.transform?.[at]?.type !== step.type;
  const transform = [...(source.transform ?? []), ...(comparison.transform ?? []).filter(isOwn)];
  const key = source.field === 'requestHeader' ? comparison.key : undefined;
  return compact({ ...comparison, field: source.field, key, transform: transform.length > 0 ? transform : undefined });
}

/** Points a Sluice rule's comparisons at other targets. It gives no targets if the rule has no such comparison. */
export function retargetRules(rules: Rule[], targets: string[]): ReturnType<Retarget> {
  const chosen = new Set(targetComparisons(rules));
  if (chosen.size === 0) return { rules, targets: [] };
  const wantsHeader = targets.map(wafTargetOf).includes('HEADER');
  if (wantsHeader && [...chosen].some(({ field }) => field !== 'requestHeader')) return NEEDS_HEADER_NAME;
  const change = (condition: Condition): Condition => {
    if (isComparison(condition))
      return chosen.has(condition) ? anyOf(targets.map((name) => pointedAt(condition, name))) : condition;
    if ('not' in condition) return { not: change(condition.not) };
    const children = childrenOf(condition).map(change);
    return 'all' in condition ? { all: children } : anyOf(children);
  };
  return { rules: rules.map((rule) => (rule.when ? { ...rule, when: change(rule.when) } : rule)), targets };
}
