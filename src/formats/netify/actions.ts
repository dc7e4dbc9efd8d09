import { isOnAt, labelAt, type Part } from '../../loading/exports/carry';
import { headerNameAt, headersFrom, headerTextAt, withContentType } from '../../loading/exports/headers';
import type { Cursor } from '../../loading/translation/cursor';
import type { Action } from '../../rules/actions';
import { isTarget, NOT_A_TARGET } from '../../rules/actions/request-edits';
import { escapeTemplate } from '../../rules/template';
import * as values from '../../rules/values';
import { NETWORK_ERRORS } from '../../rules/vocabulary';
import { bodyAt } from './body';

export interface Actions {
  request: Action[];
  response: Action[];
  let?: Part['let'];
  code?: string;
}

export const ACTION_TYPES = ['Mutation', 'LocalResponse', 'Failure', 'Breakpoint', 'Script'] as const;

const TOKENS = new Map([
  ['[protocol]', '{{scheme}}:'],
  ['[hostname]', '{{host}}'],
  ['[path]', '{{path}}'],
  ['[host]', '{{hostAndPort}}'],
  ['[port]', '{{ownPort}}'],
  ['[query]', '{{search}}'],
]);
const URL_PARTS = { hostAndPort: '^\\w+://(?:[^/]*@)?([^/]+)', ownPort: '^\\w+://[^/]*:(\\d+)/', search: '\\?.+' };

function endpointAt(at: Cursor): Pick<Actions, 'request' | 'let'> {
  if (at.isBlank) return { request: [] };
  const url = at
    .text()
    .split(/(\[[a-z]+\])/)
    .map((piece) => TOKENS.get(piece) ?? escapeTemplate(piece))
    .join('');
  if (!isTarget(url)) at.error(NOT_A_TARGET);
  const used = Object.entries(URL_PARTS).filter(([name]) => url.includes(`{{${name}}}`));
  const parts = used.map(([name, regex]) => [name, { field: 'url', transform: [{ type: 'extract', regex }] }]);
  return { request: [{ type: 'rewrite', url }], let: used.length > 0 ? Object.fromEntries(parts) : undefined };
}

const headersAt = (list: Cursor, type: 'setHeader' | 'addHeader'): Action[] =>
  list.items().map((header) => ({
    type,
    name: headerNameAt(header.get('name')),
    value: escapeTemplate(headerTextAt(header.get('value'))),
  }));

function editsAt(side: Cursor): Action[] {
  const body = bodyAt(side.get('body'));
  const drops = side.get('dropHeaders').items();
  const edits = [
    ...drops.map((name): Action => ({ type: 'removeHeader', name: headerNameAt(name) })),
    ...headersAt(side.get('setHeaders'), 'setHeader'),
  ];
  return body ? [...withContentType(body.type, edits), { type: 'setBody', ...body.content }] : edits;
}

function delayAt(at: Cursor): Action[] {
  const ms = at.number(0, values.milliseconds);
  return ms ? [{ type: 'delay', ms }] : [];
}

function mutationAt(request: Cursor, response: Cursor): Actions {
  const actions: Actions = { ...endpointAt(request.get('endpoint')), response: delayAt(response.get('delay')) };
  const method = request.get('method');
  const status = response.get('statusCode').number(0, values.status);
  if (!method.isBlank) actions.request.push({ type: 'setMethod', method: method.textOf(values.headerName) });
  if (status) actions.response.push({ type: 'setStatus', status });
  return {
    ...actions,
    request: [...actions.request, ...editsAt(request)],
    response: [...actions.response, ...editsAt(response)],
  };
}

function localResponseAt(action: Cursor): Action[] {
  const body = bodyAt(action.get('body'));
  const headers = headersFrom(withContentType(body?.type, headersAt(action.get('headers'), 'addHeader')));
  const status = action.get('statusCode').number(200, values.status);
  return [...delayAt(action.get('delay')), { type: 'respond', status, headers, ...body?.content }];
}

export function actionsAt(action: Cursor): Actions {
  const [request, response] = [action.get('request'), action.get('response')];
  const pauseAt = (at: Cursor): Action[] => (isOnAt(at, false) ? [{ type: 'pause' }] : []);
  switch (action.get('type').choice(ACTION_TYPES)) {
    case 'Mutation':
      return mutationAt(request, response);
    case 'LocalResponse':
      return { request: localResponseAt(action), response: [] };
    case 'Failure':
      return {
        request: [{ type: 'block', error: action.get('reason').choice(NETWORK_ERRORS, 'Failed') }],
        response: [],
      };
    case 'Breakpoint':
      return { request: pauseAt(request), response: pauseAt(response) };
    case 'Script':
      action.get('type').error('It is a script for Netify, which Sluice does not run.');
      return { request: [], response: [], code: [request, response].flatMap((at) => labelAt(at) ?? []).join('\n\n') };
    default:
      return { request: [], response: [] };
  }
}
