import type { HeaderList } from '../http/headers';
import type { HttpRequest, HttpResponse, SocketMessage } from '../http/message';
import type { Pace, StreamEnd } from '../http/streams';
import type { AlertLevel, NetworkError, ResourceType, Stage } from './vocabulary';

/** What is known about a request besides its message. */
export interface Context {
  resourceType: ResourceType;
  /** The origin that made the request; absent when the user did. */
  initiator?: string;
  /** The address of the tab's page. For a top-level navigation it is the request's own. */
  pageUrl?: string;
  /** Stands for the client when there is no X-Forwarded-For. */
  clientAddress: string;
  /** The Accept-Language header that the browser adds where the page gives none. */
  acceptLanguage?: string;
  /** The rules whose redirects led to this request, each as the `by` of its ending. */
  redirectedBy?: readonly string[];
}

export interface Messages {
  request: HttpRequest;
  response?: HttpResponse;
  message?: SocketMessage;
}

/**
 * How a rule ended the exchange. For a WebSocket message, `fail` drops it and `reply` answers it.
 * With a `pace`, the response's body is all its events at once. With `ends`, an event takes its stream with it.
 */
export type Ending =
  | { kind: 'fail'; error: NetworkError; ends?: StreamEnd }
  | { kind: 'respond'; response: HttpResponse; cors: boolean; pace?: Pace }
  | { kind: 'redirect'; url: string; status: number; by: string }
  | { kind: 'reply'; message: SocketMessage };

/** What `proxy` does to a request as it leaves. The prefixes are as the browser spells them, in the request's scheme. */
export interface Route {
  from: string;
  to: string;
  cookies: boolean;
}

export interface Hit {
  rulesetId: string;
  id: string;
  name?: string;
  part?: string;
  stage: Stage;
}

export interface Alert {
  traceId: string;
  rule: string;
  event: string;
  level: AlertLevel;
  message: string;
  /** Milliseconds since 1970. */
  time: number;
  address: string;
  url: string;
  /** `body` is Base64. */
  request: { method: string; headers: HeaderList; body?: string };
}

/** A line that a script printed, or the error that stopped it. */
export interface Output {
  level: 'log' | 'info' | 'warn' | 'error' | 'debug';
  text: string;
  rulesetId: string;
  line?: number;
}

/** A request and its response, or one WebSocket message, with all that the rules did to it. */
export interface Exchange extends Messages {
  readonly id: string;
  readonly startedAt: number;
  readonly context: Context;
  ending?: Ending;
  route?: Route;
  /** The calling page may read the real response. */
  allowsCors?: boolean;
  /** What answers if the server does not. */
  spare?: HttpResponse;
  /** The mocked operations of a GraphQL batch, and the request that the server gets without them. */
  batch?: { size: number; answers: Map<number, string>; rest?: HttpRequest };
  /** By stage and lower-case name: the rules whose edits of a header stand so far. */
  headerEditors?: Map<string, Pick<Hit, 'rulesetId' | 'id'>[]>;
  /** A rule has set the Cookie header, which is then sent wherever the request goes, even if it is as it was. */
  hasOwnCookie?: boolean;
  /** It is a document or worker of a local host, and Sluice had to make it anew. */
  isNoLongerLocal?: boolean;
  readonly variables: Map<string, string>;
  readonly tags: [name: string, value: string][];
  readonly hits: Hit[];
  readonly notes: string[];
  readonly alerts: Alert[];
  readonly output: Output[];
}

export function createExchange(id: string, startedAt: number, context: Context, messages: Messages): Exchange {
  const { request, response, message } = messages;
  return {
    id,
    startedAt,
    context,
    request,
    response,
    message,
    variables: new Map(),
    tags: [],
    hits: [],
    notes: [],
    alerts: [],
    output: [],
  };
}

export function addNote(exchange: Pick<Exchange, 'notes'>, note: string): void {
  if (!exchange.notes.includes(note)) exchange.notes.push(note);
}

export const ruleKey = (rulesetId: string, ruleId: string): string => `${rulesetId}/${ruleId}`;

/** The ids of the rules that matched, in order. A rule's parts and stages count once. */
export const matchedIds = (hits: readonly Hit[]): string[] => [
  ...new Map(hits.map(({ rulesetId, id }) => [ruleKey(rulesetId, id), id])).values(),
];
