// What the rules will make of a response, for a browser that must be told before the rules can run.
import { dryHost, type World } from '../../engine/dry-host';
import { PREFLIGHT_RUN } from '../../engine/preflight';
import type { Program } from '../../engine/program';
import { leaving } from '../../engine/proxy';
import { possibleRules, type RunOptions, runStage } from '../../engine/run';
import { runResponse } from '../../engine/stages';
import { Body } from '../../http/body';
import { changedHeaderNames, type HeaderList, headerValues } from '../../http/headers';
import type { HttpResponse } from '../../http/message';
import { type DnrHeader, setOrRemove } from '../../plan/dnr-rule';
import { allowsCorsAtResponse, guardedEditsOf, readsOldValue } from '../../plan/guarded';
import { type Action, definitionOf } from '../../rules/actions';
import { createExchange, type Exchange } from '../../rules/exchange';
import { mayEditHeaders, responseBodyNeedOf } from '../../rules/needs';
import type { Flight } from './flight';

const UNSEEN = Body.unreadable('its headers must go first');
const HEAD_RUN: RunOptions = { allows: ({ type }) => /Header$|^(allowCors|setVariable|tag)$/.test(type) };

/** Stands for the server's value of a header. */
const UNKNOWN = '?';

const trialOf = ({ id, startedAt, context, request, variables, tags, hits }: Exchange): Exchange => ({
  ...createExchange(id, startedAt, context, { request }),
  variables: new Map(variables),
  tags: [...tags],
  hits: hits.filter(({ stage }) => stage === 'request'),
});

/** A rule has allowed CORS, or a response rule is bound to. */
export function willAllowCors({ exchange, lineup }: Flight, world: World): boolean {
  if (exchange.allowsCors) return true;
  let stopped: Program | undefined;
  for (const { program, rule, sure } of possibleRules(lineup.programs, 'response', exchange, dryHost(world))) {
    if (sure && program !== stopped && allowsCorsAtResponse(rule)) return true;
    if (rule.stop) stopped = program;
  }
  return false;
}

/** A rule that wants only JSON does not count. */
export function mayUseBody({ exchange, lineup }: Flight, world: World): boolean {
  const replaces = (action: Action) => action.type === 'setBody' || definitionOf(action).mocks?.(action);
  return [...possibleRules(lineup.programs, 'response', exchange, dryHost(world))].some(
    ({ rule }) => responseBodyNeedOf(rule) === 'all' || rule.do.some(replaces),
  );
}

/**
 * For a request that is about to leave: the edits that only DNR may make, or none if it has them all for good. A
 * response rule that is bound to allow CORS does so now.
 */
export async function foreseenEdits(flight: Flight, world: World): Promise<DnrHeader[]> {
  const { exchange, before, lineup } = flight;
  if (!lineup.rulesets.some(({ brief }) => brief.editsGuarded)) return [];
  exchange.allowsCors = willAllowCors(flight, world);
  const host = dryHost(world);
  const isMoved = leaving(exchange).url !== before.request.url;
  const due = [...possibleRules(lineup.programs, 'response', exchange, host)].filter(({ sure }) => sure);
  const isPinned = ({ program, rule }: (typeof due)[number]) =>
    lineup.briefOf(program.id)?.pinned.some(([id]) => id === rule.id);
  const isLoose = due.some((one) => guardedEditsOf(one.rule).length > 0 && !isPinned(one));
  const names = [...new Set(due.flatMap(({ rule }) => guardedEditsOf(rule).map(({ header }) => header)))];
  if (names.length === 0 || !(isLoose || isMoved || exchange.allowsCors)) return [];
  const trial = trialOf(exchange);
  trial.response = { status: 200, headers: names.map((name) => [name, UNKNOWN]), body: UNSEEN };
  await runStage(lineup.programs, 'response', trial, host, {
    candidates: (program) => due.flatMap((one) => (one.program === program ? one.position : [])),
    allows: (action, rule) => Boolean(HEAD_RUN.allows?.(action, rule)) && !readsOldValue(action),
  });
  return names.flatMap((header): DnrHeader[] => {
    const values = headerValues(trial.response?.headers ?? [], header);
    const value = values.filter((one) => one !== UNKNOWN).join(', ');
    if (values.includes(UNKNOWN)) return value ? [{ header, operation: 'append', value }] : [];
    return [setOrRemove(header, value || undefined)];
  });
}

/** For a response stage that is under way. The edits that it has made so far stand, unless a later one is in sight. */
export async function foreseenHeaders(flight: Flight, real: HttpResponse, world: World): Promise<HeaderList> {
  const { exchange, lineup, isPreflight } = flight;
  const { response: soFar = real, route, allowsCors } = exchange;
  if (!route && !allowsCors && !lineup.hasRuleFor(exchange.request.url, mayEditHeaders)) return soFar.headers;
  const trial = { ...trialOf(exchange), route, allowsCors };
  const run = () =>
    runStage(lineup.programs, 'response', trial, dryHost(world), isPreflight ? PREFLIGHT_RUN : HEAD_RUN);
  await runResponse({ ...real, body: UNSEEN }, trial, run);
  const foreseen = trial.response?.headers ?? real.headers;
  const edited = changedHeaderNames(real.headers, foreseen);
  const isForeseen = ([name]: HeaderList[number]) => edited.includes(name.toLowerCase());
  return edited.length === 0
    ? soFar.headers
    : [...soFar.headers.filter((line) => !isForeseen(line)), ...foreseen.filter(isForeseen)];
}
