// A preflight is the browser's question, not the page's request: it must not be delayed, counted, held or mocked in
// the request's place. It does follow the request's route, and gets header edits, as it would in DNR.
import { textOf } from '../json/value';
import { definitionOf } from '../rules/actions';
import { HTTP } from '../rules/actions/definition';
import { type Condition, childrenOf, isComparison } from '../rules/condition';
import { createExchange, type Exchange } from '../rules/exchange';
import type { Host } from '../rules/scope';
import { preflightAnswer } from './cors';
import { dryHost } from './dry-host';
import type { Program } from './program';
import { possibleRules, type RunOptions, runStage } from './run';

/** Whether the author asked for OPTIONS requests by name. */
function namesOptions(condition: Condition | undefined): boolean {
  if (!condition || 'not' in condition) return false;
  if (!isComparison(condition)) return childrenOf(condition).some(namesOptions);
  return condition.field === 'method' && /^(\["|\^)?options("\]|\$)?$/i.test(textOf(condition.value ?? ''));
}

export const PREFLIGHT_RUN: RunOptions = {
  allows: (action, rule) => definitionOf(action).preflight === 'headers' || namesOptions(rule.when),
};

/** Runs the request stage for the preflight of a `method` request. True if it was answered on a mock's behalf. */
export async function runPreflight(
  programs: readonly Program[],
  method: string,
  exchange: Exchange,
  host: Host,
): Promise<boolean> {
  const asked = exchange.request;
  await runStage(programs, 'request', exchange, host, PREFLIGHT_RUN);
  if (exchange.ending) return false;

  const real = createExchange(exchange.id, exchange.startedAt, exchange.context, { request: { ...asked, method } });
  const mayBeMocked = () =>
    HTTP.flatMap((stage) => [...possibleRules(programs, stage, real, host, ['target'])]).some(({ rule }) =>
      rule.do.some((action) => definitionOf(action).mocks?.(action)),
    );
  let isMocked = mayBeMocked();
  if (!isMocked) {
    // The real request's headers and body are not known yet, so only rules that need neither count.
    const sure = new Set(
      [...possibleRules(programs, 'request', real, host, ['target'])].flatMap(({ rule, sure }) => (sure ? [rule] : [])),
    );
    await runStage(programs, 'request', real, dryHost(host), {
      allows: (action, rule) =>
        definitionOf(action).preflight === 'route' && (action.type !== 'block' || sure.has(rule)),
    });
    isMocked = real.request.url !== asked.url && mayBeMocked();
  }
  if (isMocked) {
    exchange.ending = { kind: 'respond', response: preflightAnswer(asked), cors: false };
    return true;
  }
  exchange.hits.push(...real.hits);
  exchange.ending = real.ending;
  exchange.route = real.route;
  if (real.request.url !== asked.url) exchange.request = { ...exchange.request, url: real.request.url };
  return false;
}
