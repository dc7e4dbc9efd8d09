// A rule of the later config format: a stage of its own, and a list of actions.

import { escapeJson, NEVER, tidyRule } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { pointerAt } from '../../loading/translation/dotted-path';
import { contentAt, headersAt, headerValueAt, targetAt } from '../../loading/translation/parts';
import { type Action, definitionOf } from '../../rules/actions';
import type { Rule } from '../../rules/ruleset';
import { escapeTemplate } from '../../rules/template';
import * as values from '../../rules/values';
import { statusAt } from './actions';
import { HTTP_STAGES, Match } from './conditions';
import { laterConditionAt } from './later-conditions';

const FIELDS = 'type name value encoding search replace replaceAll patches statusCode headers body bodyEncoding'.split(
  ' ',
);
/** The request's query with its "?", or nothing. */
const SEARCH: Rule['let'] = {
  search: { field: 'queryString', transform: [{ type: 'replace', regex: '^', with: '?', all: false }] },
};

const nameAt = (at: Cursor) => at.get('name').textOf(values.name);
const pairAt = (at: Cursor) => ({ name: nameAt(at), value: escapeTemplate(at.get('value').text('')) });
const bodyAt = (body: Cursor, encoding: Cursor) =>
  contentAt(body, encoding.choice(['text', 'base64'], 'text') === 'base64');

function patchAt(at: Cursor): Action[] {
  const op =
    at.fields('op', 'path', 'value', 'from') &&
    at.get('op').choice(['add', 'replace', 'remove', 'move', 'copy', 'test']);
  if (!op) return [];
  const given = at.get('path');
  const path = given.text().startsWith('/') ? given.textOf(values.pointer) : pointerAt(given);
  if (op === 'remove') return [{ type: 'removeJson', path }];
  if (op !== 'add' && op !== 'replace') return at.warn(`"${op}" does nothing in this format, and is left out.`) ?? [];
  return [{ type: 'setJson', path, value: escapeJson(at.get('value').exact() ?? null), createParents: true }];
}

const ACTIONS = {
  setUrl(at) {
    const url = targetAt(at.get('value'));
    return { type: 'rewrite', url: /[?#]/.test(url) ? url : `${url}{{search}}` };
  },
  setMethod: (at) => ({ type: 'setMethod', method: at.get('value').textOf(values.headerName).toUpperCase() }),
  setQueryParam: (at) => ({ type: 'setQuery', ...pairAt(at) }),
  setCookie: (at) => ({ type: 'setCookie', ...pairAt(at) }),
  setFormField: (at) => ({ type: 'setFormField', ...pairAt(at) }),
  removeQueryParam: (at) => ({ type: 'removeQuery', name: nameAt(at) }),
  removeCookie: (at) => ({ type: 'removeCookie', name: nameAt(at) }),
  removeFormField: (at) => ({ type: 'removeFormField', name: nameAt(at) }),
  block: (at) => ({
    type: 'respond',
    status: statusAt(at.get('statusCode')) ?? 403,
    headers: headersAt(at.get('headers')),
    ...bodyAt(at.get('body'), at.get('bodyEncoding')),
  }),
  setHeader: (at) => ({
    type: 'setHeader',
    name: at.get('name').textOf(values.headerName),
    value: at.get('value').isPresent ? headerValueAt(at.get('value')) : '',
  }),
  removeHeader: (at) => ({ type: 'removeHeader', name: at.get('name').textOf(values.headerName) }),
  setBody: (at) => ({ type: 'setBody', ...bodyAt(at.get('value'), at.get('encoding')) }),
  appendBody: (at) => ({ type: 'setBody', ...bodyAt(at.get('value'), at.get('encoding')), append: true }),
  replaceBodyText: (at) => ({
    type: 'replaceText',
    text: at.get('search').textOf(values.name),
    with: escapeTemplate(at.get('replace').text('')),
    all: at.get('replaceAll').flag(false),
  }),
  patchBodyJson: (at) => at.get('patches').items().flatMap(patchAt),
  setStatus: (at) => ({ type: 'setStatus', status: at.get('value').number(undefined, values.status) }),
} satisfies Record<string, (at: Cursor) => Action | Action[]>;
const TYPES = Object.keys(ACTIONS) as (keyof typeof ACTIONS)[];

function actionsAt(at: Cursor, stage: (typeof HTTP_STAGES)[number]): Action[] {
  const type = at.fields(...FIELDS) && at.get('type').choice(TYPES);
  const actions: Action[] = type ? [ACTIONS[type](at)].flat() : [];
  if (actions.every((action) => definitionOf(action).stages.includes(stage))) return actions;
  return at.warn(`"${type}" cannot act at the ${stage} stage, and is left out.`) ?? [];
}

export function laterRuleAt(at: Cursor, id: string): Rule {
  at.fields('id', 'name', 'enabled', 'priority', 'stage', 'match', 'actions');
  if (!at.get('enabled').isPresent) at.warn('The rule has no "enabled", which in this format means that it is off.');
  let enabled = at.get('enabled').flag(false);
  const stage = at.get('stage').choice(HTTP_STAGES, 'request') ?? 'request';
  const when = new Match(at.get('match'), ['name', 'value', 'values', 'pattern', 'path']).condition((one) => {
    const condition = laterConditionAt(one);
    enabled &&= condition !== undefined;
    return condition ?? NEVER;
  });
  const actions = at
    .get('actions')
    .items()
    .flatMap((one) => actionsAt(one, stage));
  return tidyRule({
    id,
    name: at.get('name').optionalText(),
    enabled,
    stage,
    priority: at.get('priority').number(0),
    let: actions.some(({ type }) => type === 'rewrite') ? SEARCH : undefined,
    when,
    unedited: stage === 'request' || undefined,
    do: actions,
  });
}
