// A rule about one GraphQL operation meets each call of a batch as if it had been sent alone, and the other calls keep their real answers.
import { Body, Impossible } from '../http/body';
import { utf8Bytes } from '../http/charset';
import { operationsOf } from '../http/graphql';
import { decodedBody, type HttpResponse, jsonBody, type Message, withEditedText } from '../http/message';
import { eachChild, skipTrivia } from '../json/scan';
import { type Action, definitionOf } from '../rules/actions';
import { makeResponse } from '../rules/actions/content';
import { isAboutOperation } from '../rules/condition';
import { addNote, type Exchange } from '../rules/exchange';
import { matches } from './match';
import { RuleScope } from './rule-scope';

/** The calls that a rule matched, by position, and how many there are in all. */
export interface Share {
  calls: Map<number, RuleScope>;
  size: number;
}

function itemsOf(message: Message): string[] | undefined {
  const text = jsonBody(message) ?? '';
  const start = skipTrivia(text, 0);
  return text[start] === '['
    ? Array.from(eachChild(text, start), (item) => text.slice(item.start, item.end))
    : undefined;
}

/** The message as it would be for one call. */
const itemOf = <M extends Message>(whole: M, position: number): M => ({
  ...whole,
  headers: [['Content-Type', 'application/json'], ...whole.headers],
  body: Body.lazy(async () => {
    await whole.body.load();
    return utf8Bytes(itemsOf(whole)?.[position] ?? '');
  }),
});

const isMock = (action: Action) => action.type === 'replay' || (action.type === 'respond' && !action.overlay);

/** A pointer that starts at a position was written for the whole batch. */
function editsOneCall(action: Action): boolean {
  const isInCall = ({ path }: { path: string }) => !/^$|^\/(\d+|-)(\/|$)/.test(path);
  if (action.type === 'setJson' || action.type === 'removeJson') return isInCall(action);
  return action.type === 'patchJson'
    ? action.patch.every(isInCall)
    : action.type === 'setBody' || action.type === 'replaceText';
}

export const mayHaveShare = ({ exchange, rule, stage }: RuleScope): boolean =>
  stage !== 'message' &&
  Boolean(exchange.request.body.loaded?.length) &&
  isAboutOperation(rule.when) &&
  rule.do.some((action) => isMock(action) || editsOneCall(action));

/** Undefined unless the request is a batch, and the rule matches a call of it. */
export async function shareOf({ exchange, stage, host, rule, ruleset, view }: RuleScope): Promise<Share | undefined> {
  const { names, isBatch } = operationsOf(view.request);
  const calls: Share['calls'] = new Map();
  const scopeWith = (traits: Partial<RuleScope>) =>
    Object.assign(new RuleScope(exchange, stage, host, rule, ruleset), traits);
  for (const position of isBatch ? names.keys() : []) {
    const alone = {
      request: itemOf(view.request, position),
      response: view.response && itemOf(view.response, position),
    };
    // The second is for a condition that was written for the whole batch, and for an upload.
    for (const scope of [scopeWith({ view: alone }), scopeWith({ view, operation: position })]) {
      if (!calls.has(position) && (await matches(scope))) calls.set(position, scope);
    }
  }
  return calls.size > 0 ? { calls, size: names.length } : undefined;
}

const asAnswer = (message: Message) =>
  jsonBody(message) ?? JSON.stringify({ errors: [{ message: decodedBody(message).text || 'Mocked failure' }] });

function withItems<M extends Message>(whole: M, { size, answers }: NonNullable<Exchange['batch']>): M {
  const items = itemsOf(whole);
  if (items?.length !== size && items?.length !== size - answers.size)
    throw new Impossible('the body is not a list with an item for each operation');
  const others = items.length === size ? items.filter((_, at) => !answers.has(at)) : items;
  return withEditedText(whole, `[${Array.from({ length: size }, (_, at) => answers.get(at) ?? others.shift())}]`);
}

function keepMocks(mock: HttpResponse, own: Map<number, string>, size: number, scope: RuleScope): void {
  const { exchange } = scope;
  const answers = new Map([...own, ...(exchange.batch?.answers ?? [])]);
  if (answers.size < size) {
    exchange.batch = { size, answers };
    if (mock.status !== 200)
      scope.note(`the batch keeps its own status, since ${mock.status} is for only a part of it.`);
    return;
  }
  const whole = `[${Array.from({ length: size }, (_, at) => answers.get(at))}]`;
  const response = own.size === size ? withEditedText(mock, whole) : makeResponse(200, [], whole);
  exchange.ending = { kind: 'respond', response, cors: true };
}

/** Gives each call's result, or undefined if the action has dealt with the whole exchange: a body that is a list stands for the batch. */
async function applyToCalls(action: Action, whole: Message, { calls }: Share) {
  const results = new Map<number, Message>();
  for (const [position, scope] of calls) {
    const { exchange } = scope;
    const isNew = isMock(action) || (action.type === 'setBody' && !action.append);
    scope.message = isNew ? whole : itemOf(whole, position);
    await scope.loaded(() => definitionOf(action).apply(action, scope));
    const result = exchange.ending?.kind === 'respond' ? exchange.ending.response : scope.message;
    if (exchange.ending?.kind === 'fail' || (isNew && itemsOf(result))) return undefined;
    exchange.ending = undefined;
    results.set(position, result);
  }
  return results;
}

export async function applyToShare(action: Action, scope: RuleScope, share: Share): Promise<void> {
  if (!isMock(action) && !editsOneCall(action)) {
    const [first = scope] = share.calls.values();
    return first.loaded(() => definitionOf(action).apply(action, first));
  }
  const whole = scope.message;
  await whole.body.load();
  const results = await applyToCalls(action, whole, share).catch((thrown) => {
    scope.message = whole;
    throw thrown;
  });
  if (!results) return;
  scope.message = whole;
  const answers = new Map([...results].map(([position, result]) => [position, asAnswer(result)]));
  const [first] = results.values();
  if (isMock(action) && scope.stage === 'request') keepMocks(first as HttpResponse, answers, share.size, scope);
  else scope.message = withItems(whole, { size: share.size, answers });
}

/** Keeps the mocked operations from the server, since one may be a mutation. An upload has to go as it is. */
export function leaveOutMocked(exchange: Exchange): void {
  const { batch, request } = exchange;
  const items = batch && !request.body.options.locked ? itemsOf(request) : undefined;
  if (batch && items?.length === batch.size)
    batch.rest = withEditedText(request, `[${items.filter((_, at) => !batch.answers.has(at))}]`);
  else if (batch) addNote(exchange, 'The server got the whole batch, mocked operations included.');
}

export async function withMockedAnswers(response: HttpResponse, exchange: Exchange): Promise<HttpResponse> {
  if (!exchange.batch) return response;
  try {
    await response.body.load();
    return withItems(response, exchange.batch);
  } catch (thrown) {
    if (!(thrown instanceof Impossible)) throw thrown;
    addNote(exchange, `The mocked operations were not answered, because ${thrown.reason}.`);
    return response;
  }
}
