// What the rules will make of a response's headers, as far as its body has no say in that.
import { dryHost, type World } from '../../engine/dry-host';
import { PREFLIGHT_RUN } from '../../engine/preflight';
import { type RunOptions, runStage } from '../../engine/run';
import { runResponse } from '../../engine/stages';
import { Body } from '../../http/body';
import { changedHeaderNames, type HeaderList } from '../../http/headers';
import type { HttpResponse } from '../../http/message';
import { createExchange, type Exchange } from '../../rules/exchange';
import type { Flight } from './flight';

const UNSEEN = Body.unreadable('its headers must go first');
const HEAD_RUN: RunOptions = { allows: ({ type }) => /Header$|^(allowCors|setVariable|tag)$/.test(type) };

/** For a response stage that is under way. The edits that it has made so far stand, unless a later one is in sight. */
export async function foreseenHeaders(flight: Flight, real: HttpResponse, world: World): Promise<HeaderList> {
  const { exchange, lineup, isPreflight } = flight;
  const { id, startedAt, context, request, route, allowsCors, response: soFar = real } = exchange;
  const trial: Exchange = {
    ...createExchange(id, startedAt, context, { request }),
    route,
    allowsCors,
    variables: new Map(exchange.variables),
    tags: [...exchange.tags],
    hits: exchange.hits.filter(({ stage }) => stage === 'request'),
  };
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
