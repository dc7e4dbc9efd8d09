import { type Carried, carry, isOnAt, labelAt, type Part, withoutIdleStops } from '../../loading/exports/carry';
import { isObject } from '../../loading/syntax/document';
import { type Cursor, inAnyCase } from '../../loading/translation/cursor';
import { hasAny, type Reader } from '../../loading/translation/reader';
import { escapeTemplate } from '../../rules/template';
import { ACTION_TYPES, actionsAt } from './actions';
import { filterAt } from './filter';

const REROUTED_BY = 'netifyRule';

/** The first rule whose filter fits takes the whole exchange, even at a stage where it has nothing to do. */
function ruleOf(rule: Cursor, id: string): Carried {
  const filter = filterAt(rule.get('filter'));
  const { request, response, code, let: named } = actionsAt(rule.get('action'));
  const first: Part = {
    part: 'request',
    ...filter,
    let: named ? { ...filter.let, ...named } : filter.let,
    do: request,
    stop: true,
  };
  let second: Part = { part: 'response', stage: 'response', ...filter, do: response, stop: true };
  if (response.length > 0 && request.some(({ type }) => type === 'rewrite' || type === 'setMethod')) {
    // By the time of the response, the request no longer fits the filter.
    first.do = [...request, { type: 'setVariable', name: REROUTED_BY, value: escapeTemplate(id) }];
    second = {
      ...second,
      priority: 1,
      let: undefined,
      when: { field: 'variable', key: REROUTED_BY, op: 'equals', value: id },
    };
  }
  const isAnswered = request.some(({ type }) => type === 'respond' || type === 'block');
  return {
    name: labelAt(rule.get('label')),
    enabled: isOnAt(rule.get('active'), true),
    code,
    parts: isAnswered ? [first] : [first, second],
  };
}

export const netify: Reader = {
  format: 'netify',
  detect(root) {
    if (!isObject(root) || !Array.isArray(root.rules)) return false;
    const isRule = (rule: unknown) =>
      hasAny(rule, 'filter') &&
      isObject(rule) &&
      isObject(rule.action) &&
      (root.version === 1 || inAnyCase(ACTION_TYPES, rule.action.type));
    return root.rules.some(isRule);
  },
  translate(root) {
    const entries = root
      .get('rules')
      .items()
      .map((at, position) => {
        const id = labelAt(at.get('id')) ?? `#${position + 1}`;
        return carry(at, id, (rule) => ruleOf(rule, id));
      });
    return { entries: withoutIdleStops(entries) };
  },
};
