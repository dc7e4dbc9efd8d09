import { headerValue, isHeaderName } from '../../http/headers';
import { isWebUrl, parseUrl, withoutFragment } from '../../http/url';
import { attempt, labelAt, type Obstacle, switchedOff } from '../../loading/exports/carry';
import { isObject } from '../../loading/syntax/document';
import { ALWAYS, allOf, NEVER, not, tidyRule } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import type { Entry, ReadContext, Reader } from '../../loading/translation/reader';
import type { Action } from '../../rules/actions';
import type { Condition } from '../../rules/condition';
import type { Rule } from '../../rules/ruleset';
import { groupBy, likenessOf, loosened, type Tier, tiersOf } from './alike';
import { MISS_PRIORITY, missRules } from './misses';
import { bodyConditionAt, headersAt } from './request';
import { type Turn, turnAt } from './response';

const PREFLIGHT_HEADER = 'Access-Control-Request-Method';

interface Request {
  method: string;
  url: string;
  when: Condition;
  isBodyLost?: boolean;
}

/** The entries that recorded one and the same request. */
interface Series extends Request {
  id: string;
  at: Cursor;
  /** Each with its place in the order in which all entries started. */
  turns: { turn: Turn; rank: number }[];
  obstacles: Obstacle[];
}

/** Undefined for what a page does not ask a web server for. Sluice answers the preflights of mocks by itself. */
function requestAt(entry: Cursor, context: ReadContext): Request | undefined {
  const request = entry.get('request');
  const url = parseUrl(request.get('url').text())?.href;
  if (!url) return request.get('url').error('Not a URL.') ?? { method: '', url: '', when: NEVER };
  const method = request.get('method').text('GET').trim().toUpperCase();
  if (!isHeaderName(method))
    request.get('method').error(`"${method}" is not an HTTP method: that is one word, with no spaces.`);
  const headers = headersAt(request.get('headers'));
  const isPreflight =
    headerValue(headers, PREFLIGHT_HEADER) !== undefined || entry.get('_resourceType').value === 'preflight';
  if (/^wss?:/.test(url) || entry.get('response').get('status').value === 101)
    return entry.warn('A WebSocket cannot be replayed, so this entry is left out.');
  if (!isWebUrl(url) || (method === 'OPTIONS' && isPreflight)) return undefined;
  const body = bodyConditionAt(request, method, headers, context);
  const when = allOf([
    { field: 'url', op: 'equals', value: withoutFragment(url) },
    { field: 'method', op: 'equals', value: method },
    method === 'OPTIONS' ? not({ field: 'requestHeader', key: PREFLIGHT_HEADER, op: 'exists' }) : ALWAYS,
    body ?? ALWAYS,
  ]);
  return { method, url: withoutFragment(url), when, isBodyLost: !body };
}

/** Recorders write an entry when it ends, or when it starts. Repeats are served in the order in which they started. */
function inOrder(entries: Cursor[]): [position: number, entry: Cursor][] {
  const times = entries.map((entry) => Date.parse(labelAt(entry.get('startedDateTime')) ?? ''));
  const all = [...entries.entries()];
  return times.some(Number.isNaN) ? all : all.sort(([a], [b]) => (times[a] as number) - (times[b] as number));
}

function seriesIn(entries: Cursor[], context: ReadContext): Series[] {
  const found = new Map<string, Series>();
  for (const [rank, [position, at]] of inOrder(entries).entries()) {
    const id = String(position + 1);
    const { value: request, obstacles } = attempt(at, (entry) => requestAt(entry, context));
    if (!request) continue;
    const key = obstacles.length > 0 ? id : JSON.stringify(request.when);
    const series = found.get(key) ?? { ...request, id, at, turns: [], obstacles };
    found.set(key, series);
    if (obstacles.length > 0) continue;
    const turn = attempt(at, (entry) => turnAt(entry.get('response'), request.method, context));
    if (turn.obstacles.length === 0) series.turns.push({ turn: turn.value, rank });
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
  // Unlike a mock, a replay leaves a range that it lacks to the server.
  if (responses.length > 1 || only.status === 206) return [{ type: 'replay', responses }];
  return [only.error ? { type: 'block', error: only.error } : { type: 'respond', ...only }];
}

const actionsFor = (all: Series[]) =>
  actionsOf(
    playable(
      all
        .flatMap(({ turns }) => turns)
        .sort((a, b) => a.rank - b.rank)
        .map(({ turn }) => turn),
    ),
  );

function entryOf(series: Series, isAlone: boolean, tiers: Tier<Series>[] = []): Entry {
  const { id, at, when, isBodyLost, obstacles } = series;
  at.about(id);
  const actions = actionsFor([series]);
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
  const exact: Rule = { id, description, enabled: actions.length > 0, priority, when, do: actions };
  const looser = tiers.map(({ name, rank, when, recordings }) => ({
    id,
    part: name,
    priority: priority - rank,
    when,
    do: actionsFor(recordings),
  }));
  const rules = isAlone ? [{ ...exact, when: loosened(when) }] : [exact, ...looser];
  return { at, rules: rules.map(tidyRule) };
}

export const har: Reader = {
  format: 'har',
  detect: (root) => isObject(root) && isObject(root.log) && ('entries' in root.log || 'creator' in root.log),
  translate(root, context) {
    const list = root.get('log').get('entries');
    const all = seriesIn(list.items(), context);
    const played = all.filter((series) => actionsFor([series]).length > 0);
    const groups = groupBy(played, ({ when }) => likenessOf(when));
    const alone = new Set(groups.filter(({ length }) => length === 1).flat());
    const tiers = groups.filter(({ length }) => length > 1).flatMap(tiersOf);
    const byFirst = new Map(
      groupBy(tiers, ({ recordings }) => `${recordings[0]?.id}`).map((own) => [own[0]?.recordings[0], own]),
    );
    const entries = all.map((series) => entryOf(series, alone.has(series), byFirst.get(series)));
    const fails = context.options.unrecorded === 'fail';
    const misses = missRules(played, fails);
    if (misses.length > 0) entries.push({ at: list, rules: misses });
    if (fails) {
      const description = 'Fails every request that the file did not record.';
      entries.push({
        at: list,
        rules: [{ id: 'unrecorded', description, priority: MISS_PRIORITY - 1, do: [{ type: 'block' }] }],
      });
    }
    return { entries };
  },
};
