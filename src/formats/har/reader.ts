import { headerValue } from '../../http/headers';
import { isWebUrl, parseUrl, withoutFragment } from '../../http/url';
import { attempt, labelAt, type Obstacle, switchedOff } from '../../loading/exports/carry';
import { isObject } from '../../loading/syntax/document';
import { ALWAYS, allOf, NEVER, not, tidyRule } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import type { Entry, ReadContext, Reader } from '../../loading/translation/reader';
import type { Action } from '../../rules/actions';
import type { Condition } from '../../rules/condition';
import * as values from '../../rules/values';
import { bodyConditionAt, headersAt } from './request';
import { type Turn, turnAt } from './response';

const PREFLIGHT_HEADER = 'Access-Control-Request-Method';

interface Request {
  method: string;
  when: Condition;
  isBodyLost?: boolean;
}

/** The entries that recorded one and the same request. */
interface Series extends Request {
  id: string;
  at: Cursor;
  turns: Turn[];
  obstacles: Obstacle[];
}

/** Undefined for what a page does not ask a web server for. Sluice answers the preflights of mocks by itself. */
function requestAt(entry: Cursor): Request | undefined {
  const request = entry.get('request');
  const url = parseUrl(request.get('url').text())?.href;
  if (!url) return request.get('url').error('Not a URL.') ?? { method: '', when: NEVER };
  const method = request.get('method').check(values.headerName, request.get('method').text('GET')).toUpperCase();
  const headers = headersAt(request.get('headers'));
  const isPreflight =
    headerValue(headers, PREFLIGHT_HEADER) !== undefined || entry.get('_resourceType').value === 'preflight';
  if (/^wss?:/.test(url) || entry.get('response').get('status').value === 101)
    return entry.warn('A WebSocket cannot be replayed, so this entry is left out.');
  if (!isWebUrl(url) || (method === 'OPTIONS' && isPreflight)) return undefined;
  const body = bodyConditionAt(request, method, headers);
  const when = allOf([
    { field: 'url', op: 'equals', value: withoutFragment(url) },
    { field: 'method', op: 'equals', value: method },
    method === 'OPTIONS' ? not({ field: 'requestHeader', key: PREFLIGHT_HEADER, op: 'exists' }) : ALWAYS,
    body ?? ALWAYS,
  ]);
  return { method, when, isBodyLost: !body };
}

/** Recorders write an entry when it ends, or when it starts. Repeats are served in the order in which they started. */
function inOrder(entries: Cursor[]): [position: number, entry: Cursor][] {
  const times = entries.map((entry) => Date.parse(labelAt(entry.get('startedDateTime')) ?? ''));
  const all = [...entries.entries()];
  return times.some(Number.isNaN) ? all : all.sort(([a], [b]) => (times[a] as number) - (times[b] as number));
}

function seriesIn(entries: Cursor[], context: ReadContext): Series[] {
  const found = new Map<string, Series>();
  for (const [position, at] of inOrder(entries)) {
    const id = String(position + 1);
    const { value: request, obstacles } = attempt(at, requestAt);
    if (!request) continue;
    const key = obstacles.length > 0 ? id : JSON.stringify(request.when);
    const series = found.get(key) ?? { ...request, id, at, turns: [], obstacles };
    found.set(key, series);
    if (obstacles.length > 0) continue;
    const turn = attempt(at, (entry) => turnAt(entry.get('response'), request.method, context));
    if (turn.obstacles.length === 0) series.turns.push(turn.value);
    else series.obstacles.push(...turn.obstacles);
  }
  return [...found.values()];
}

/** A 304 stood for the full response that the browser had, and an abort was the page's doing, not the server's. */
function playable(turns: Turn[]): Turn[] {
  const isFull = ({ status = 200, error }: Turn) => status === 200 && !error;
  let full = turns.find(isFull);
  const served = turns.flatMap((turn) => {
    if (isFull(turn)) full = turn;
    return turn.status === 304 ? (full ?? []) : turn;
  });
  const finished = served.filter(({ error }) => error !== 'Aborted');
  const kept = finished.length > 0 ? finished : served;
  // The last turn repeats by itself.
  const isSame = (a?: Turn, b?: Turn) => a === b || JSON.stringify(a) === JSON.stringify(b);
  while (kept.length > 1 && isSame(kept.at(-1), kept.at(-2))) kept.pop();
  return kept;
}

function actionsOf(responses: Turn[]): Action[] {
  const [only] = responses;
  if (!only) return [];
  if (responses.length > 1) return [{ type: 'replay', responses }];
  return [only.error ? { type: 'block', error: only.error } : { type: 'respond', ...only }];
}

function entryOf({ id, at, when, isBodyLost, turns, obstacles }: Series): Entry {
  at.about(id);
  const actions = actionsOf(playable(turns));
  let description: string | undefined;
  if (actions.length === 0) {
    const reason = 'The recording has only a 304 for it, and not the body that the browser had cached.';
    description = switchedOff(id, obstacles.length > 0 ? obstacles : [{ at, reason }]);
  } else {
    for (const obstacle of obstacles) {
      obstacle.at.about(id);
      obstacle.at.warn(`${obstacle.reason} Rule ${id} replays the other recordings of this request.`);
    }
    if (isBodyLost)
      at.get('request').warn(`The recording lacks the body of the request, so rule ${id} answers any body.`);
  }
  const priority = isBodyLost ? -1 : 0;
  return { at, rules: [tidyRule({ id, description, enabled: actions.length > 0, priority, when, do: actions })] };
}

export const har: Reader = {
  format: 'har',
  detect: (root) => isObject(root) && isObject(root.log) && ('entries' in root.log || 'creator' in root.log),
  translate(root, context) {
    const list = root.get('log').get('entries');
    const entries = seriesIn(list.items(), context).map(entryOf);
    if (context.options.unrecorded === 'fail') {
      const description = 'Fails every request that the file did not record.';
      entries.push({ at: list, rules: [{ id: 'unrecorded', description, priority: -2, do: [{ type: 'block' }] }] });
    }
    return { entries };
  },
};
