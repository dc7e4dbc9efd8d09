import { z } from 'zod';
import {
  NEEDS_HEADER_NAME,
  TARGETS,
  type Target,
  targetsAt,
  WAF_TARGETS,
  wafTargetOf,
} from '../../loading/inheritance/targets';
import { anyOf, compact, not, tidyRule } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { comparandAt } from '../../loading/translation/parts';
import type { Entry, Retarget, RewriteSource } from '../../loading/translation/reader';
import type { Action } from '../../rules/actions';
import type { Condition, Source } from '../../rules/condition';
import { isExtension } from '../../rules/ruleset';
import { escapeTemplate } from '../../rules/template';
import * as values from '../../rules/values';
import { PHASES } from './phases';

const OPERATORS = { CONTAINS: 'contains', EXACT: 'equals', REGEX: 'regex', CIDR: 'cidr' } as const;
const FORBIDDEN: Action = { type: 'respond', status: 403, body: 'Forbidden' };
const ORDER = Object.keys(TARGETS);
const idSchema = z.int().min(1);

function warnIfQuoted(at: Cursor): void {
  if (typeof at.value === 'string' && /^(-?\d+(\.\d+)?|true|false)$/i.test(at.value.trim()))
    at.warn(`The WAF itself refuses "${at.value}" in quotes. Write ${at.value.trim().toLowerCase()}.`);
}

/** A rule as it is written, short of its targets. */
function specAt(at: Cursor, file: string) {
  const id = at.about(String(at.get('id').number(undefined, idSchema)));
  const extensions = at.entries().filter(([key]) => isExtension(key));
  at.fields(
    'id',
    'tags',
    'phase',
    'target',
    'headerName',
    'match',
    'pattern',
    'caseless',
    'negate',
    'action',
    'score',
    'priority',
    ...extensions.map(([key]) => key),
  );
  for (const key of ['id', 'score', 'priority', 'caseless', 'negate']) warnIfQuoted(at.get(key));
  const op = OPERATORS[at.get('match').choice(['CONTAINS', 'REGEX', 'CIDR', 'EXACT']) ?? 'CONTAINS'];
  const [pattern, header] = [at.get('pattern'), at.get('headerName')];
  const patterns = pattern
    .oneOrMore()
    .map((one) => (one.value === '' ? (one.error('The pattern is empty.') ?? '') : comparandAt(one, op)));
  if (patterns.length === 0) pattern.error('"pattern" needs text, or a list of at least one.');
  const action = at.get('action').choice(['DENY', 'LOG', 'BYPASS']) ?? 'LOG';
  return {
    id,
    file,
    extensions: Object.fromEntries(extensions.map(([key, { value }]) => [key, value])),
    op,
    patterns,
    tags: at
      .get('tags')
      .oneOrMore()
      .map((tag) => tag.text()),
    phase: at.get('phase').isBlank
      ? undefined
      : at.get('phase').choice(['ip_allow', 'ip_block', 'uri_allow', 'detect']),
    headerName: header.isBlank ? undefined : header.textOf(values.headerName),
    caseless: at.get('caseless').flag(false),
    negate: at.get('negate').flag(false),
    action,
    score: action === 'BYPASS' ? 0 : at.get('score').number(10, z.number().min(0)),
    priority: at.get('priority').number(0),
  };
}
type Spec = ReturnType<typeof specAt>;

function naturalPhase({ action }: Spec, target: Target): keyof typeof PHASES {
  if (target === 'CLIENT_IP' && action !== 'LOG') return action === 'BYPASS' ? 'ip_allow' : 'ip_block';
  return target === 'URI' && action === 'BYPASS' ? 'uri_allow' : 'detect';
}

function phaseProblem(spec: Spec, targets: Target[]): string | undefined {
  const { phase = 'detect', action } = spec;
  const misfit = phase !== 'detect' && targets.find((target) => naturalPhase(spec, target) !== phase);
  return misfit
    ? `The phase ${phase} does not fit ${action} on ${misfit}, which belongs to ${naturalPhase(spec, misfit)}.`
    : undefined;
}

function conditionOf({ op, patterns, caseless, negate, headerName }: Spec, target: Target): Condition {
  const source: Source = TARGETS[target];
  const mayBeEmpty = target === 'HEADER' || target === 'ARGS_NAME' || target === 'ARGS_VALUE';
  const comparisons = patterns.map((value): Condition => {
    // A regex never matches an empty subject, except that "^$" asks for an empty or missing header.
    const skipsEmpty = op === 'regex' && mayBeEmpty && !(target === 'HEADER' && value === '^$');
    const transform: Source['transform'] = skipsEmpty
      ? [...(source.transform ?? []), { type: 'nonEmpty' }]
      : source.transform;
    return compact({
      field: source.field,
      key: target === 'HEADER' ? headerName : undefined,
      transform,
      op,
      value,
      ignoreCase: caseless || undefined,
    });
  });
  return negate ? not(anyOf(comparisons)) : anyOf(comparisons);
}

/** One part for each target, since each is tried in its own turn, and logs and scores by itself. */
function partsOf(spec: Spec, targets: Target[], original = targets, source?: RewriteSource) {
  const { id, tags, action, score, file } = spec;
  const history = source ? `, rewritten from ${original.join(', ')}` : '';
  const cause = source ? `; rewriteSource: via=${source.via} ${source.selector.join(', ')} in ${source.file}` : '';
  return targets.map((target) => {
    const phase = spec.phase ?? naturalPhase(spec, target);
    const record = `${action} on ${target}${history}${action === 'BYPASS' ? '' : `, score ${score}`}, from ${file}${cause}`;
    const actions: Action[] = [{ type: 'note', text: escapeTemplate(record) }];
    if (action !== 'BYPASS' && score > 0) actions.push({ type: 'score', points: score });
    if (action === 'DENY') actions.push(FORBIDDEN);
    return tidyRule({
      id,
      part: targets.length > 1 ? target : undefined,
      tags,
      phase: PHASES[phase] + (phase === 'detect' ? ORDER.indexOf(target) : 0),
      // In the WAF the lower number runs first.
      priority: -spec.priority,
      when: conditionOf(spec, target),
      do: actions,
      stop: action === 'BYPASS',
      ...spec.extensions,
      'x-originalTarget': original,
      'x-effectiveTarget': targets,
      'x-rewriteInfo': source,
    });
  });
}

export function entryAt(at: Cursor, file: string): Entry {
  const spec = specAt(at, file);
  const targets = targetsAt(at.get('target'), WAF_TARGETS) as Target[];
  const readsHeader = targets.includes('HEADER');
  if (readsHeader && !spec.headerName) at.get('headerName').error('The target HEADER needs "headerName".');
  if (!readsHeader && spec.headerName && targets.length > 0)
    at.get('headerName').error('"headerName" is only for the target HEADER.');
  const problem = phaseProblem(spec, targets);
  if (problem) at.get('phase').error(problem);
  const retarget: Retarget = (names, source) => {
    const wanted = [...new Set(names.map(wafTargetOf))];
    if (wanted.includes('HEADER') && !spec.headerName) return NEEDS_HEADER_NAME;
    return phaseProblem(spec, wanted) ?? { rules: partsOf(spec, wanted, targets, source), targets: wanted };
  };
  return { at, rules: partsOf(spec, targets), targets, retarget };
}
