import { compact, escapeJson, replacementOf } from '../../loading/translation/build';
import { type Cursor, inAnyCase } from '../../loading/translation/cursor';
import { contentAt, headersAt, headerValueAt, targetAt } from '../../loading/translation/parts';
import type { Action } from '../../rules/actions';
import type { ResponseSpec } from '../../rules/actions/content';
import { regexSchema } from '../../rules/patterns';
import { escapeTemplate } from '../../rules/template';
import * as values from '../../rules/values';
import { NETWORK_ERRORS, type NetworkError } from '../../rules/vocabulary';

type Operation = Extract<Action, { type: 'patchJson' }>['patch'][number];

function operationAt(at: Cursor): Operation[] {
  const op =
    at.fields('op', 'path', 'from', 'value') &&
    at.get('op').choice(['add', 'remove', 'replace', 'move', 'copy', 'test']);
  if (!op) return [];
  const path = at.get('path').textOf(values.pointer);
  if (op === 'remove') return [{ op, path }];
  if (op === 'move' || op === 'copy') return [{ op, path, from: at.get('from').textOf(values.pointer) }];
  if (at.get('value').value === undefined) at.error(`"${op}" needs "value".`);
  return [{ op, path, value: escapeJson(at.get('value').exact()) }];
}

/** The first of the keys that is set. The original runs only that one, so the others get a warning. */
export function firstOf<Key extends string>(at: Cursor, keys: readonly Key[]): Key | undefined {
  const [first, ...others] = keys.filter((key) => at.get(key).isPresent);
  for (const other of others) at.get(other).warn(`"${other}" is not used, because "${first}" comes first.`);
  return first;
}

function bodyEdits(at: Cursor): Action[] {
  if (!at.isPresent || !at.fields('jsonPatch', 'textRegex', 'base64')) return [];
  const kind = firstOf(at, ['base64', 'textRegex', 'jsonPatch']);
  const edit = at.get(kind ?? '');
  if (kind === 'base64' && edit.fields('value'))
    return [{ type: 'setBody', base64: edit.get('value').textOf(values.base64) }];
  if (kind === 'textRegex' && edit.fields('pattern', 'replace')) {
    return [
      {
        type: 'replaceText',
        regex: edit.get('pattern').textOf(regexSchema),
        with: replacementOf(edit.get('replace').text('')),
      },
    ];
  }
  const patch = kind === 'jsonPatch' ? edit.items().flatMap(operationAt) : [];
  return patch.length > 0 ? [{ type: 'patchJson', patch, createParents: true }] : [];
}

function pairEdits(at: Cursor, kind: 'Query' | 'Cookie'): Action[] {
  return at.entries().map(([key, value]) => {
    const name = value.check(values.name, key);
    return value.isPresent
      ? { type: `set${kind}`, name, value: escapeTemplate(value.text()) }
      : { type: `remove${kind}`, name };
  });
}

export function rewriteAt(at: Cursor): Action[] {
  if (!at.isPresent || !at.fields('url', 'method', 'headers', 'query', 'cookies', 'body')) return [];
  const [url, method] = [at.get('url'), at.get('method')];
  const actions: Action[] = [];
  if (!url.isBlank) actions.push({ type: 'rewrite', url: targetAt(url) });
  if (!method.isBlank) actions.push({ type: 'setMethod', method: method.textOf(values.headerName).toUpperCase() });
  for (const [key, value] of at.get('headers').entries()) {
    const name = value.check(values.headerName, key);
    actions.push(
      value.isPresent ? { type: 'setHeader', name, value: headerValueAt(value) } : { type: 'removeHeader', name },
    );
  }
  return [
    ...actions,
    ...pairEdits(at.get('query'), 'Query'),
    ...pairEdits(at.get('cookies'), 'Cookie'),
    ...bodyEdits(at.get('body')),
  ];
}

/** Go writes 0 for a status that is not set. */
export const statusAt = (at: Cursor): number | undefined => at.number(0, values.status) || undefined;

export function respondAt(at: Cursor): ResponseSpec {
  at.fields('status', 'headers', 'body', 'base64');
  const isBase64 = at.get('base64').flag(false);
  const content = at.get('body').isPresent ? contentAt(at.get('body'), isBase64) : {};
  return compact({ status: statusAt(at.get('status')), headers: headersAt(at.get('headers')), ...content });
}

export function reasonAt(at: Cursor): NetworkError | undefined {
  const reason = at.optionalText();
  const error = reason && inAnyCase(NETWORK_ERRORS, reason.replace(/^(net::)?ERR_|[_ -]/gi, ''));
  if (reason === undefined || error) return error || undefined;
  at.warn(`The browser has no network error "${reason}", so it is "Failed". It has: ${NETWORK_ERRORS.join(', ')}.`);
  return 'Failed';
}

const ON_TIMEOUT = {
  continue_original: 'original',
  continue_mutated: 'continue',
  fulfill: 'respond',
  fail: 'fail',
} as const;

export function pauseAt(at: Cursor, respond: ResponseSpec | undefined): Action {
  const fallback = at.get('defaultAction');
  if (fallback.isPresent) fallback.fields('type', 'status', 'reason');
  const types = Object.keys(ON_TIMEOUT) as (keyof typeof ON_TIMEOUT)[];
  const onTimeout = ON_TIMEOUT[fallback.get('type').choice(types, 'continue_original') ?? 'continue_original'];
  return {
    type: 'pause',
    timeoutMs: at.get('timeoutMS').number(0, values.milliseconds) || undefined,
    onTimeout,
    response: onTimeout === 'respond' ? (respond ?? compact({ status: statusAt(fallback.get('status')) })) : undefined,
    error: onTimeout === 'fail' ? reasonAt(fallback.get('reason')) : undefined,
  };
}
