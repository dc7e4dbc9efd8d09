import { type Carried, carry, isOnAt, labelAt, type Part } from '../../loading/exports/carry';
import { dataUrlAt } from '../../loading/exports/data-url';
import { headerNameAt, headersFrom, headerTextAt, withContentType } from '../../loading/exports/headers';
import { type Effect, redirectAt, replaceStepAt, replacingAt } from '../../loading/exports/redirects';
import { isObject } from '../../loading/syntax/document';
import type { Cursor } from '../../loading/translation/cursor';
import { responseFrom } from '../../loading/translation/data-files';
import { hasAny, type Reader } from '../../loading/translation/reader';
import type { Action } from '../../rules/actions';
import type { Content } from '../../rules/actions/content';
import { escapeTemplate } from '../../rules/template';
import * as values from '../../rules/values';
import { type Matching, matchingAt } from './matching';

const LISTS = {
  request: 'redirect',
  sendHeader: 'modifySendHeader',
  receiveHeader: 'modifyReceiveHeader',
  receiveBody: 'modifyReceiveBody',
} as const;
type List = keyof typeof LISTS;
const LIST_NAMES = Object.keys(LISTS) as List[];
const RULE_TYPES = ['cancel', ...Object.values(LISTS)] as const;

const REMOVE = '_header_editor_remove_';
const ENCODED_URL = '^[a-zA-Z0-9]+%3A.*';

function editsAt(rule: Cursor): Action[] {
  const edit = (name: string, at: Cursor): Action => {
    const value = headerTextAt(at);
    return value && value !== REMOVE
      ? { type: 'setHeader', name, value: escapeTemplate(value) }
      : { type: 'removeHeader', name };
  };
  const [headers, action] = [rule.get('headers'), rule.get('action')];
  if (headers.isPresent) return headers.entries().map(([name, at]) => edit(headerNameAt(at, name), at));
  return isObject(action.value) ? [edit(headerNameAt(action.get('name')), action.get('value'))] : [];
}

function redirectOf(to: Cursor, { regex, byBrowser }: Matching): Effect {
  const text = to.text('');
  if (regex === undefined) return { do: redirectAt(to, escapeTemplate(text)) };
  const search = { regex, ignoreCase: byBrowser, all: !byBrowser };
  if (!/^(\$|[a-zA-Z0-9]+%3A)/.test(text)) return replacingAt(to, search);
  // A result such as "https%3A%2F%2F…" is decoded. Exactly one of the last two values is not empty.
  return {
    let: {
      newUrl: { field: 'url', transform: replaceStepAt(to, search) },
      plain: { template: '{{newUrl}}', transform: [{ type: 'replace', regex: ENCODED_URL, with: '' }] },
      decoded: { template: '{{newUrl}}', transform: [{ type: 'extract', regex: ENCODED_URL }, { type: 'urlDecode' }] },
    },
    do: [{ type: 'redirect', url: '{{plain}}{{decoded}}' }],
  };
}

function contentAt(body: Cursor): Content & { type?: string } {
  const value = body.get('value');
  if (body.get('type').choice(['text', 'file'], 'text') !== 'file') return { body: escapeTemplate(value.text()) };
  if (/^data:/i.test(value.text())) return dataUrlAt(value);
  const named = responseFrom({ name: labelAt(body.get('fileName')) ?? '', content: new Uint8Array() });
  return { type: String(named.headers?.['Content-Type']), base64: value.textOf(values.base64) };
}

function bodyPart(rule: Cursor, position: number): Omit<Part, 'when'> {
  const { type, ...content } = contentAt(rule.get('body'));
  const edits = editsAt(rule);
  if (rule.get('body').get('stage').choice(['Request', 'Response'], 'Request') === 'Response')
    return { stage: 'response', do: [{ type: 'setStatus', status: 200 }, ...edits, { type: 'setBody', ...content }] };
  const headers = headersFrom(withContentType(type && escapeTemplate(type), edits));
  // Mocks come after the redirects, and of several the last wins.
  return { phase: 1, priority: position, do: [{ type: 'respond', headers, ...content }] };
}

function partOf(rule: Cursor, list: List, position: number, matching: Matching): Omit<Part, 'when'> {
  const implied = list === 'request' && rule.get('action').value === 'cancel' ? 'cancel' : LISTS[list];
  const type = rule.get('ruleType').choice(RULE_TYPES, implied);
  if (isOnAt(rule.get('isFunction'), false)) {
    rule.get('isFunction').error('It is a JavaScript function for Header Editor, which Sluice does not run.');
    return { stage: list.startsWith('receive') ? 'response' : 'request', do: [] };
  }
  if (type === 'cancel') return { priority: 1, do: [{ type: 'block' }] };
  if (type === 'redirect') return redirectOf(rule.get('to'), matching);
  if (type === 'modifyReceiveBody') return bodyPart(rule, position);
  const edits = type ? editsAt(rule) : [];
  if (type && edits.length === 0) rule.error('It names no header.');
  return { stage: type === 'modifyReceiveHeader' ? 'response' : 'request', do: edits };
}

function ruleOf(rule: Cursor, list: List, position: number): Carried {
  const matching = matchingAt(rule);
  const group = labelAt(rule.get('group'));
  return {
    name: labelAt(rule.get('name')),
    tags: group ? [group] : undefined,
    enabled: isOnAt(rule.get('enable'), true),
    code: rule.get('isFunction').value ? labelAt(rule.get('code')) : undefined,
    parts: [{ when: matching.when, ...partOf(rule, list, position, matching) }],
  };
}

export const headerEditor: Reader = {
  format: 'header-editor',
  detect: (root) => isObject(root) && !hasAny(root, 'rules') && LIST_NAMES.some((list) => Array.isArray(root[list])),
  translate: (root) => ({
    entries: LIST_NAMES.flatMap((list) =>
      root
        .get(list)
        .items()
        .map((at, position) => carry(at, `${list}.${position + 1}`, (rule) => ruleOf(rule, list, position))),
    ),
  }),
};
