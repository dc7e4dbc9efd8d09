// An exchange in the shape that scripts know.
import { Body } from '../http/body';
import { headerValue, headerValues } from '../http/headers';
import type { HttpRequest, HttpResponse, Message, SocketMessage } from '../http/message';
import { COOKIES, FORM, pairsOf } from '../http/pairs';
import { phraseOf } from '../http/status';
import { clientAddressOf } from '../rules/fields';
import type { Scope } from '../rules/scope';
import type { Order } from './guest/runner';

/** What the bridge knows of the socket that a message travels on. */
export interface SocketFacts {
  startedAt: number;
  closed: boolean;
  /** How many messages have come before this one, and the last few of them. */
  count: number;
  recent: readonly { message: SocketMessage; time: number }[];
}

const VERSION = 'HTTP/1.1';
const timeOf = (ms: number) => new Date(ms).toISOString();

export const tagText = ([name, value]: [string, string]): string => (value ? `${name}:${value}` : name);

export const queryOf = ({ url }: HttpRequest): [string, string][] =>
  pairsOf(new URL(url).search.slice(1), FORM).map(([name, value = '']) => [name, value]);

const cookiesIn = (text: string) => pairsOf(text, COOKIES).map(([name, value = '']) => ({ name, value }));

export const cookiesOf = (message: HttpRequest | HttpResponse): { name: string; value: string }[] =>
  'status' in message
    ? headerValues(message.headers, 'set-cookie').flatMap((line) => cookiesIn(line).slice(0, 1))
    : cookiesIn(headerValue(message.headers, 'cookie') ?? '');

export class FlowView {
  /** The messages whose bodies the script may ask for, by their numbers. */
  readonly bodies: Message[] = [];

  constructor(
    private readonly scope: Scope,
    private readonly socket?: SocketFacts,
  ) {}

  orderFor(hook: string, rest: unknown[] = []): Order {
    const { exchange, host, message: own } = this.scope;
    const body = this.numberOf(own);
    if (hook === 'onConnect') return { hook, body, rest: [this.connection()], isHeeded: true };
    if (hook === 'onDisconnect') {
      const sizeOf = (one?: Message) => one?.body.loaded?.length ?? one?.body.options.size ?? 0;
      const totals = {
        duration_ms: host.now() - exchange.startedAt,
        bytes_sent: sizeOf(exchange.request),
        bytes_received: sizeOf(exchange.response),
        flows_count: 1,
      };
      return { hook, body, rest: [this.connection(), totals], isHeeded: false };
    }
    const isHeeded = hook !== 'onError';
    const message =
      isHeeded && exchange.message
        ? this.messageOf(
            exchange.message,
            this.socket?.count ?? (exchange.message.event?.number ?? 1) - 1,
            exchange.startedAt,
          )
        : undefined;
    return { hook, flow: this.flow(), message, body, rest, isHeeded };
  }

  private numberOf(message: Message): number | null {
    const isEmpty = message.body === Body.NONE || message.body.loaded?.length === 0;
    if (isEmpty && !('direction' in message)) return null;
    if (!this.bodies.includes(message)) this.bodies.push(message);
    return this.bodies.indexOf(message);
  }

  private network() {
    const { protocol, hostname, port } = new URL(this.scope.exchange.request.url);
    const tls = protocol === 'https:' || protocol === 'wss:';
    return {
      client_ip: clientAddressOf(this.scope),
      client_port: 0,
      server_ip: hostname,
      server_host: hostname,
      server_port: Number(port || (tls ? 443 : 80)),
      protocol: 'TCP',
      tls,
      tls_version: null,
      sni: tls ? hostname : null,
    };
  }

  private connection() {
    const { client_ip, client_port, server_host, server_port, sni } = this.network();
    return {
      id: this.scope.exchange.id,
      client_addr: `${client_ip}:${client_port}`,
      server_addr: `${server_host}:${server_port}`,
      tls_sni: sni,
    };
  }

  private flow() {
    const { exchange, rule, ruleset, host, stage } = this.scope;
    const isOwn = (hit: { rulesetId: string; id: string }) =>
      rule.quiet && hit.rulesetId === ruleset.id && hit.id === rule.id;
    return {
      id: exchange.id,
      start_time: timeOf(this.socket?.startedAt ?? exchange.startedAt),
      end_time: this.socket?.closed ? timeOf(host.now()) : null,
      close_reason: null,
      resilience_trace: null,
      tags: exchange.tags.map(tagText),
      matched_rules: [...new Set(exchange.hits.flatMap((hit) => (isOwn(hit) ? [] : [hit.id])))],
      rule_variables: Object.fromEntries(exchange.variables),
      network: this.network(),
      layer: stage === 'message' && !exchange.message?.event ? this.socketLayer() : this.httpLayer(),
    };
  }

  private httpLayer() {
    const { response } = this.scope.exchange;
    const data = { request: this.request(), response: response ? this.responseOf(response) : null, error: null };
    return { type: 'Http', data };
  }

  private socketLayer() {
    const { count = 0, recent = [], closed = false } = this.socket ?? {};
    const data = {
      handshake_request: this.request(),
      handshake_response: this.responseOf({
        status: 101,
        statusText: 'Switching Protocols',
        headers: [],
        body: Body.NONE,
      }),
      messages: recent.map(({ message, time }, at) => this.messageOf(message, count - recent.length + at, time)),
      closed,
    };
    return { type: 'WebSocket', data };
  }

  private request() {
    const { request } = this.scope.exchange;
    const { method, url, headers } = request;
    const parts = { cookies: cookiesOf(request), query: queryOf(request), body: this.numberOf(request) };
    return { method, url, version: VERSION, headers, ...parts };
  }

  private responseOf(response: HttpResponse) {
    return {
      status: response.status,
      status_text: phraseOf(response),
      version: VERSION,
      headers: response.headers,
      cookies: cookiesOf(response),
      body: this.numberOf(response),
      timing: { time_to_first_byte: null, time_to_last_byte: null },
    };
  }

  private messageOf(message: SocketMessage, position: number, time: number) {
    return {
      id: `${this.scope.exchange.id}-${position + 1}`,
      timestamp: timeOf(time),
      direction: message.direction === 'outgoing' ? 'ClientToServer' : 'ServerToClient',
      opcode: message.binary ? 'Binary' : 'Text',
      content: this.numberOf(message),
      ...(message.event && { event: message.event.name ?? null }),
    };
  }
}
