// The tester: runs the engine on a described exchange, and says of every rule why it did or did not fire.

import { z } from 'zod';
import { Body } from '../http/body';
import { headerListOf, isAddedAfterRules } from '../http/headers';
import { eventMessage, type Message, withNewText } from '../http/message';
import type { Pace, StreamEnd } from '../http/streams';
import { parseUrl, withoutFragment } from '../http/url';
import { textOf } from '../json/value';
import { brief } from '../rules/actions/definition';
import { type Condition, childrenOf, isComparison } from '../rules/condition';
import { type Alert, addNote, createExchange, type Exchange, matchedIds, type Output } from '../rules/exchange';
import { unmetExtent } from '../rules/extent';
import { isInProfile } from '../rules/profiles';
import type { Rule } from '../rules/ruleset';
import * as values from '../rules/values';
import { type NetworkError, RESOURCE_TYPES, type ResourceType, type Stage, stagesOf } from '../rules/vocabulary';
import { dryHost, type World } from './dry-host';
import { compare, truthOf, valuesOf } from './match';
import { otherSitesOf } from './near-miss';
import type { Program } from './program';
import { leaving } from './proxy';
import type { RuleScope } from './rule-scope';
import { runStage } from './run';
import { type Snapshot, snapshotOf } from './snapshot';
import { finishRequest, runResponse } from './stages';

const headers = z.record(values.headerName, z.union([values.headerText, z.array(values.headerText)])).optional();

export const questionSchema = z.object({
  url: z.string().refine((url) => /^(https?|wss?):$/.test(parseUrl(url)?.protocol ?? ''), 'Not an http or ws URL.'),
  method: values.headerName.optional(),
  headers,
  body: z.string().optional(),
  resourceType: z.enum(RESOURCE_TYPES).optional(),
  initiator: z.string().optional().describe('The origin that makes the request.'),
  pageUrl: z.string().optional().describe('The address of the tab’s page.'),
  response: z
    .object({ status: values.status.optional(), headers, body: z.string().optional() })
    .optional()
    .describe('What the server answers. With it, the response stage runs too.'),
  message: z
    .object({ direction: z.enum(['incoming', 'outgoing']), body: z.string() })
    .optional()
    .describe('A message on the WebSocket at "url". With it, only the message stage runs.'),
  event: z
    .object({ data: z.string(), event: z.string().optional(), number: z.int().min(1).optional() })
    .optional()
    .describe('An event of the stream at "url", with its name and number. With it, only the event stage runs.'),
});
export type Question = z.infer<typeof questionSchema>;

export interface Failure {
  /** The comparison, or the `not` group, that did not hold. */
  condition: Condition;
  /** The values that the field had: none if it was missing. Absent for a group. */
  actual?: string[];
}

export interface Verdict {
  rulesetId: string;
  id: string;
  name?: string;
  part?: string;
  /**
   * `stopped`: an earlier rule's `stop` cut it off. `ended`: an earlier rule ended the exchange.
   * `otherStage`: its stage did not run. `off`: its ruleset is off. `otherSite`: its ruleset is for other sites.
   * `otherProfile`: it is for other profiles. `unreached`: it needs the debugger, which is not there.
   */
  result:
    | 'matched'
    | 'failed'
    | 'stopped'
    | 'ended'
    | 'otherStage'
    | 'disabled'
    | 'off'
    | 'otherSite'
    | 'otherProfile'
    | 'unreached';
  /** For `otherProfile`, those that it runs in. */
  profiles?: string[];
  /** For `stopped` and `ended`, the id of the rule that did it. */
  by?: string;
  failures?: Failure[];
  /** For `failed`, the sites that its own condition limits it to, if the page is on none of them. */
  sites?: string[];
}

export interface Explanation {
  matched: string[];
  outcome: 'pass' | 'redirect' | 'respond' | 'fail' | 'pause';
  /** Where the request ends up. */
  url: string;
  /** The page that the request was taken to come from. */
  pageUrl?: string;
  error?: NetworkError;
  delayMs: number;
  /** When the events of a mocked stream are due. */
  pace?: Pace;
  /** How the stream ends, if the event ends it. */
  ends?: StreamEnd;
  before: Partial<Record<Stage, Snapshot>>;
  /** `response` is the mock, if a rule answered, and `message` the reply. */
  after: Partial<Record<Stage, Snapshot>>;
  verdicts: Verdict[];
  notes: string[];
  alerts: Alert[];
  output: Output[];
  variables: Record<string, string>;
  tags: Exchange['tags'];
}

export interface ExplainOptions extends World {
  clientAddress?: string;
  /** The ids of those rulesets that are listed but do not run. */
  off?: ReadonlySet<string>;
  /** Whether no transport would bring the request to this rule. */
  isUnreached?(program: Program, position: number): boolean;
  /** What the browser cannot do of a rule, for a request of this type. Each becomes a note if the rule matches. */
  limitsOf?(rule: Rule, resourceType: ResourceType): string[];
}

function exchangeFor(
  question: Question,
  { now, acceptLanguage, clientAddress = '127.0.0.1' }: ExplainOptions,
): Exchange {
  const { message, resourceType = /^ws/i.test(question.url) ? 'websocket' : 'xmlhttprequest' } = question;
  const url = withoutFragment(new URL(question.url).href);
  const { headers, body } = messageFor(question);
  const seen = headers.filter(([name]) => !isAddedAfterRules(name));
  const request = { url, method: question.method?.toUpperCase() ?? 'GET', headers: seen, body };
  const pageUrl = resourceType === 'main_frame' ? url : (question.pageUrl ?? question.initiator ?? url);
  const initiator = question.initiator ?? (resourceType === 'main_frame' ? undefined : parseUrl(pageUrl)?.origin);
  const socket = message && { headers: [], body: Body.of(message.body), direction: message.direction, binary: false };
  const { event, response = {} } = question;
  const ofStream = event && {
    response: { status: response.status ?? 200, ...messageFor(response) },
    message: eventMessage(event.data, event.event ?? 'message', event.number ?? 1),
  };
  return createExchange(
    'test',
    now(),
    { resourceType, initiator, pageUrl, clientAddress, acceptLanguage: acceptLanguage?.() },
    { request, message: socket, ...ofStream },
  );
}

function messageFor({ headers = {}, body = '' }: Pick<Question, 'headers' | 'body'>): Message {
  const empty = { headers: headerListOf(headers), body: Body.NONE };
  return body ? withNewText(empty, body) : empty;
}

/** The smallest parts of a condition that explain why it is false. */
function failuresOf(condition: Condition, scope: RuleScope): Failure[] {
  const attempt = <T>(read: () => T) => {
    try {
      return read();
    } catch {
      return undefined;
    }
  };
  if (truthOf(condition, scope, (comparison) => attempt(() => compare(comparison, scope)))) return [];
  if ('not' in condition) return [{ condition }];
  if (isComparison(condition)) {
    return [{ condition, actual: attempt(() => valuesOf(condition, scope).map((value) => brief(textOf(value), 200))) }];
  }
  const failures = childrenOf(condition).flatMap((child) => failuresOf(child, scope));
  return failures.length > 0 ? failures : [{ condition }];
}

function failuresOfRule(scope: RuleScope): Failure[] {
  const { url } = scope.view.request;
  const condition = unmetExtent(scope.rule, url);
  return condition ? [{ condition, actual: [brief(url, 200)] }] : failuresOf(scope.rule.when ?? { all: [] }, scope);
}

export async function explain(
  programs: readonly Program[],
  question: Question,
  options: ExplainOptions,
): Promise<Explanation> {
  const exchange = exchangeFor(question, options);
  const host = dryHost(options);
  const tried = new Map<Rule, Pick<Verdict, 'result' | 'failures' | 'sites'>>();
  const stops = new Map<string, string>();
  const before: Explanation['before'] = {};
  const every = (program: Program) => Array.from({ length: program.size }, (_, position) => position);
  const running = programs.filter(({ id }) => !options.off?.has(id));
  let last: string | undefined;
  const run = (stage: Stage) => {
    const side = stage === 'event' ? 'message' : stage;
    if (side !== 'page') before[side] = snapshotOf(exchange[side] as Message);
    return runStage(running, stage, exchange, host, {
      candidates: (program) =>
        every(program).filter(
          (at) =>
            program.rule(at).enabled !== false &&
            stagesOf(program.rule(at).stage).includes(stage) &&
            !options.isUnreached?.(program, at),
        ),
      onTried(scope, _, matched) {
        const { rule, ruleset } = scope;
        const sites = otherSitesOf(rule, exchange.context.pageUrl);
        const failed = () => ({ failures: failuresOfRule(scope), ...(sites && { sites }) });
        tried.set(rule, matched ? { result: 'matched' } : { result: 'failed', ...failed() });
        if (matched) last = rule.id;
        for (const limit of (matched && options.limitsOf?.(rule, exchange.context.resourceType)) || [])
          addNote(exchange, `Rule ${rule.id}: ${limit}`);
        if (matched && rule.stop)
          stops.set(`${ruleset.id} ${stage} ${rule.stop === true ? '' : (rule.phase ?? 0)}`, rule.id);
      },
    });
  };
  const only = question.event ? 'event' : question.message && 'message';
  await run(only ?? 'request');
  if (!only && !exchange.ending) finishRequest(exchange);
  if (question.response && !only && !exchange.ending) {
    const given = { status: question.response.status ?? 200, ...messageFor(question.response) };
    await runResponse(given, exchange, () => run('response'));
  }
  const { ending } = exchange;
  // A mocked document starts as any other does.
  if (exchange.context.resourceType.endsWith('_frame') && !only && (ending?.kind ?? 'respond') === 'respond') {
    const endedBy = last;
    exchange.ending = undefined;
    await run('page');
    [exchange.ending, last] = [ending, endedBy];
  }

  const verdictOf = (program: Program, rule: Rule, position: number): Omit<Verdict, 'rulesetId' | 'id'> => {
    if (!running.includes(program)) return { result: 'off' };
    if (!isInProfile(rule, program.profile)) return { result: 'otherProfile', profiles: rule.profiles };
    if (rule.enabled === false) return { result: 'disabled' };
    if (!program.runsOn(exchange.context.pageUrl)) return { result: 'otherSite' };
    if (options.isUnreached?.(program, position)) return { result: 'unreached' };
    const stages = stagesOf(rule.stage);
    const by = stages.flatMap((stage) =>
      [rule.phase ?? 0, ''].flatMap((phase) => stops.get(`${program.id} ${stage} ${phase}`) ?? []),
    )[0];
    const isRelevant = only ? stages.includes(only) : rule.stage !== 'page' && rule.stage !== 'message';
    if (tried.has(rule)) return tried.get(rule) as Verdict;
    if (exchange.ending && isRelevant && (by === undefined || by === last)) return { result: 'ended', by: last };
    return by === undefined ? { result: 'otherStage' } : { result: 'stopped', by };
  };
  const request = ending && !exchange.response ? exchange.request : leaving(exchange);
  const response = ending?.kind === 'respond' ? ending.response : exchange.response;
  const message = ending?.kind === 'reply' ? ending.message : exchange.message;
  return {
    matched: matchedIds(exchange.hits),
    outcome: host.paused ? 'pause' : ending?.kind === 'reply' ? 'respond' : (ending?.kind ?? 'pass'),
    url: ending?.kind === 'redirect' ? ending.url : request.url,
    pageUrl: exchange.context.pageUrl,
    error: ending?.kind === 'fail' ? ending.error : undefined,
    delayMs: host.delayMs,
    ...(ending?.kind === 'respond' && ending.pace && { pace: ending.pace }),
    ...(ending?.kind === 'fail' && ending.ends && { ends: ending.ends }),
    before,
    after: {
      request: snapshotOf(request),
      response: response && snapshotOf(response),
      message: message && snapshotOf(message),
    },
    verdicts: programs.flatMap((program) =>
      every(program).map((position) => {
        const rule = program.rule(position);
        const { id, name, part } = rule;
        return { rulesetId: program.id, id, ...(name && { name }), part, ...verdictOf(program, rule, position) };
      }),
    ),
    notes: exchange.notes,
    alerts: exchange.alerts,
    output: exchange.output,
    variables: Object.fromEntries(exchange.variables),
    tags: exchange.tags,
  };
}
