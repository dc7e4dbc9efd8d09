// What one pair of each rule type does. A `when` here narrows the pair's source.
import { isOnAt, type Part } from '../../loading/exports/carry';
import { headerNameAt, headerTextAt } from '../../loading/exports/headers';
import { injectionAt } from '../../loading/exports/injection';
import { redirectAt, withCaptures } from '../../loading/exports/redirects';
import { allOf, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { dnrCanAppend } from '../../plan/header-support';
import type { Action } from '../../rules/actions';
import type { Condition } from '../../rules/condition';
import { escapeTemplate } from '../../rules/template';
import * as values from '../../rules/values';
import { queryPartAt } from './query';
import { replaceParts } from './replace';

interface Context {
  /** The rule's first pair, which alone gives a body. */
  first: Cursor;
  /** The rule's place in the file. */
  position: number;
  captures: number;
}

/** Requestly does these inside the page, before the browser's rules see the request. */
const PHASES = { Delay: -3, Request: -2, Response: -1 };
const FROM_SCRIPT: Condition = { field: 'resourceType', op: 'equals', value: 'xmlhttprequest' };
const INITIATOR = 'rq_request_initiator_origin()';

function headerEditAt(at: Cursor, stage: 'request' | 'response'): Action {
  const name = headerNameAt(at.get('header'));
  const type = at.get('type').choice(['Add', 'Modify', 'Remove']);
  if (type === 'Remove') return { type: 'removeHeader', name };
  const value = headerTextAt(at.get('value')).split(INITIATOR).map(escapeTemplate).join('{{initiator}}');
  return { type: type === 'Add' && dnrCanAppend(stage, name.toLowerCase()) ? 'addHeader' : 'setHeader', name, value };
}

function headerParts(pair: Cursor): Part[] {
  const modifications = pair.get('modifications');
  const target = modifications.isPresent ? undefined : pair.get('target').choice(['Request', 'Response'], 'Request');
  return (['Request', 'Response'] as const).flatMap((side) => {
    const stage = side === 'Request' ? 'request' : 'response';
    const edits = (target === side ? [pair] : modifications.get(side).items()).map((at) => headerEditAt(at, stage));
    return edits.length > 0 ? [{ stage, do: edits }] : [];
  });
}

/** Undefined for a body that a function computes. */
function bodyAt(at: Cursor): string | undefined {
  if (!at.isPresent) return at.error('It has no body.');
  if (at.get('type').choice(['static', 'code'], 'static') !== 'code') return escapeTemplate(at.get('value').text(''));
  return at
    .get('type')
    .error('Its body is computed by a JavaScript function for Requestly, which Sluice does not run.');
}

/** Requestly's editor wraps code in its element. */
const IN_ELEMENT = /^\s*<(script|style)\b[^>]*>(.*)<\/\1>\s*$/is;

function scriptAt(at: Cursor): Action[] {
  const value = at.get('value');
  const traits = {
    isStyle: at.get('codeType').choice(['js', 'css'], 'js') === 'css',
    isUrl: at.get('type').choice(['code', 'url'], 'code') === 'url',
    waitsForDom: at.get('loadTime').choice(['beforePageLoad', 'afterPageLoad'], 'afterPageLoad') === 'afterPageLoad',
  };
  return injectionAt(value, IN_ELEMENT.exec(value.text(''))?.[2] ?? value.text(''), traits);
}

function requestParts(_: Cursor, { first }: Context): Part[] {
  const body = bodyAt(first.get('request'));
  const actions: Action[] = body === undefined ? [] : [{ type: 'setBody', body }];
  const when = allOf([FROM_SCRIPT, not({ field: 'method', op: 'in', value: ['GET', 'HEAD'] })]);
  return [{ phase: PHASES.Request, when, unedited: true, do: actions }];
}

function responseParts(_: Cursor, { first, position }: Context): Part[] {
  const response = first.get('response');
  const body = bodyAt(response);
  const status = response.get('statusCode').number(0, values.status) || undefined;
  const statusText = headerTextAt(response.get('statusText')) || undefined;
  // Of several rules the last wins, whether it answers at once or lets the server be called.
  const shared = { phase: PHASES.Response, priority: position, when: FROM_SCRIPT, stop: 'phase' } as const;
  if (body === undefined) return [{ ...shared, do: [] }];
  if (isOnAt(response.get('serveWithoutRequest'), false))
    return [{ ...shared, unedited: true, do: [{ type: 'respond', status, statusText, body }] }];
  const edits: Action[] = status ? [{ type: 'setStatus', status, statusText }] : [];
  return [
    { ...shared, unedited: true, do: [{ type: 'allowCors' }, { type: 'respondIfFailed', status, statusText, body }] },
    { ...shared, stage: 'response', do: [...edits, { type: 'setBody', body }] },
  ];
}

export const PAIRS = {
  Redirect(pair, { captures }) {
    const destination = pair.get('destination');
    return [{ do: redirectAt(destination, withCaptures(destination.text(''), Math.min(9, captures))) }];
  },
  Replace: replaceParts,
  Cancel: () => [{ priority: 1, do: [{ type: 'block' }] }],
  QueryParam: (pair) => [queryPartAt(pair.get('modifications'))],
  Headers: headerParts,
  UserAgent(pair) {
    const value = escapeTemplate(pair.get('userAgent').textOf(values.headerText));
    return [{ do: [{ type: 'setHeader', name: 'User-Agent', value }] }];
  },
  Delay(pair) {
    const ms = pair.get('delay').number(undefined, values.milliseconds);
    return [{ phase: PHASES.Delay, do: [{ type: 'delay', ms }], stop: 'phase' }];
  },
  Request: requestParts,
  Response: responseParts,
  Script: (pair) => [{ stage: 'page', do: pair.get('scripts').oneOrMore().flatMap(scriptAt) }],
} satisfies Record<string, (pair: Cursor, context: Context) => Part[]>;
