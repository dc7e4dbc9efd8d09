// What the rules will make of a response, for a browser that must be told before the rules can run.
import { dryHost, type World } from '../../engine/dry-host';
import { forecast } from '../../engine/match';
import { PREFLIGHT_RUN } from '../../engine/preflight';
import type { Program } from '../../engine/program';
import { leaving } from '../../engine/proxy';
import { RuleScope } from '../../engine/rule-scope';
import { possibleRules, type RunOptions, runStage } from '../../engine/run';
import type { Soon } from '../../engine/soon';
import { runResponse } from '../../engine/stages';
import { Body } from '../../http/body';
import { changedHeaderNames, type HeaderList, headerValues } from '../../http/headers';
import type { HttpResponse } from '../../http/message';
import { type DnrHeader, setOrRemove } from '../../plan/dnr-rule';
import { allowsCorsAtResponse, guardedEditsOf, readsOldValue } from '../../plan/guarded';
import { definitionOf } from '../../rules/actions';
import type { Comparison } from '../../rules/condition';
import { createExchange, type Exchange } from '../../rules/exchange';
import { FIELDS } from '../../rules/fields';
import { mayEditHeaders, responseBodyNeedOf } from '../../rules/needs';
import type { Rule } from '../../rules/ruleset';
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

const SCRIPT_TYPES = ['text/javascript', 'application/javascript', 'application/x-javascript'];

const isOfType = ({ field, key = '' }: Comparison) =>
  /^(responseMime|mime)$/.test(field) || (field === 'responseHeader' && /^content-type$/i.test(key));

const usesBody = (rule: Rule) =>
  responseBodyNeedOf(rule) === 'all' ||
  rule.do.some((action) => action.type === 'setBody' || definitionOf(action).mocks?.(action));

/** A rule that wants only JSON, or only other types, does not count. */
export function mayUseScript({ exchange, lineup }: Flight, world: World): boolean {
  const host = dryHost(world);
  const isOpen = (comparison: Comparison) => FIELDS[comparison.field].known === 'late' && !isOfType(comparison);
  const takes = (program: Program, rule: Rule, type: string) => {
    const response: HttpResponse = { status: 200, headers: [['Content-Type', type]], body: UNSEEN };
    const scope = new RuleScope({ ...trialOf(exchange), response }, 'response', host, rule, program);
    return forecast(scope, ['target', 'headers', 'late'], isOpen) !== false;
  };
  return [...possibleRules(lineup.programs, 'response', exchange, host)].some(
    ({ program, rule }) => usesBody(rule) && SCRIPT_TYPES.some((type) => takes(program, rule, type)),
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
export function foreseenHeaders(flight: Flight, real: HttpResponse, world: World): Soon<HeaderList> {
  const { response: soFar = real, request, route, allowsCors } = flight.exchange;
  const mayChange = route || allowsCors || flight.lineup.hasRuleFor(request.url, mayEditHeaders);
  return mayChange ? headersByTrial(flight, real, world) : soFar.headers;
}

async function headersByTrial(flight: Flight, real: HttpResponse, world: World): Promise<HeaderList> {
  const { exchange, lineup, isPreflight } = flight;
  const { response: soFar = real, route, allowsCors } = exchange;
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
