// Turns what a hook left behind into a change of the exchange. A script can send anything, so all of it is checked.
import { z } from 'zod';
import { decodeBase64 } from '../http/base64';
import { Impossible } from '../http/body';
import { fromLooseUtf8, sameBytes, utf8Bytes } from '../http/charset';
import { type HeaderList, headerListOf, withHeader, withoutHeader } from '../http/headers';
import {
  decodedBody,
  type HttpRequest,
  type HttpResponse,
  type Message,
  type SocketMessage,
  withBody,
  withEditedText,
  withNewText,
} from '../http/message';
import { COOKIES, percentEncode } from '../http/pairs';
import { phraseOf } from '../http/status';
import { isWebUrl, parseUrl, withoutFragment, withQuery } from '../http/url';
import { makeResponse } from '../rules/actions/content';
import { brief } from '../rules/actions/definition';
import { replyWith } from '../rules/actions/reply';
import { checkValue } from '../rules/check';
import type { Ending, Exchange } from '../rules/exchange';
import type { Scope } from '../rules/scope';
import * as values from '../rules/values';
import { cookiesOf, queryOf, tagText } from './flow';

function makeSchema() {
  const text = z.preprocess((value) => (/^(number|boolean)$/.test(typeof value) ? String(value) : value), z.string());
  const asList = (value: unknown) =>
    typeof value === 'object' && value && !Array.isArray(value) ? headerListOf(value as Record<string, string>) : value;
  const headers = z.preprocess(asList, z.array(z.tuple([values.headerName, text.pipe(values.headerText)])));
  const cookies = z.array(z.object({ name: text, value: text })).optional();
  const body = z.unknown().optional();
  return z.object({
    tags: z.array(text).optional(),
    rule_variables: z.record(z.string(), text).optional(),
    request: z
      .object({
        method: values.headerName,
        url: z.string(),
        headers,
        cookies,
        query: z.array(z.tuple([text, text])).optional(),
        body,
      })
      .optional(),
    response: z
      .object({ status: values.status, status_text: values.headerText.optional(), headers, cookies, body })
      .nullish(),
    message: z.object({ opcode: z.enum(['Text', 'Binary']).optional(), content: body }).optional(),
    ending: z
      .object({
        action: z.enum(['respond', 'reply', 'drop']),
        status: values.status.optional(),
        headers: headers.optional(),
        body,
      })
      .optional(),
  });
}

type Conclusion = z.infer<ReturnType<typeof makeSchema>>;
type Part<Key extends keyof Conclusion> = NonNullable<Conclusion[Key]>;

let schema: ReturnType<typeof makeSchema> | undefined;

const differs = (edited: unknown, original: unknown) =>
  edited !== undefined && JSON.stringify(edited) !== JSON.stringify(original);

const isBodyShaped = (value: unknown) =>
  'content' in Object(value) &&
  Object.keys(Object(value)).every((key) => /^(encoding|content|size|isBytes)$/.test(key));

const withHeaders = <M extends Message>(message: M, headers: HeaderList): M =>
  differs(headers, message.headers) ? { ...message, headers } : message;

export class Edits {
  constructor(
    private readonly scope: Scope,
    private readonly bodies: readonly Message[],
  ) {}

  /** The parts of the exchange as the hook wants them. Changes nothing; throws Impossible or NotLoaded. */
  read(given: unknown): Partial<Exchange> {
    schema ??= makeSchema();
    const { data, findings } = checkValue(schema, given);
    if (!data) {
      const [{ path = [], message = '' } = {}] = findings;
      const place = path.join('.').replace(/^ending/, 'result');
      throw new Impossible(`${place} is not valid: ${message.replace(/\.$/, '')}`);
    }
    const { exchange, stage } = this.scope;
    const { request, response, message } = exchange;
    const known = new Map(exchange.tags.map((tag) => [tagText(tag), tag]));
    const tagOf = (text: string): [string, string] => {
      const [name = '', ...rest] = text.split(':');
      return known.get(text) ?? [name, rest.join(':')];
    };
    if (stage === 'request' && data.response)
      throw new Impossible('there is no response yet: to answer, return { action: "respond" }');
    return {
      request: data.request ? this.request(request, data.request) : request,
      response: response && data.response ? this.response(response, data.response) : response,
      message: message && data.message ? this.message(message, data.message) : message,
      ending: data.ending && this.ending(data.ending),
      tags: data.tags?.map(tagOf),
      variables: data.rule_variables && new Map(Object.entries(data.rule_variables)),
    };
  }

  private request(before: HttpRequest, { method, url, headers, cookies, query, body }: Part<'request'>): HttpRequest {
    let request = withHeaders(before, headers);
    if (method !== before.method) request = { ...request, method: method.toUpperCase() };
    if (url !== before.url) {
      const target = parseUrl(url, before.url)?.href;
      if (!target || !isWebUrl(target)) throw new Impossible(`"${brief(url)}" is not an http or https URL`);
      request = { ...request, url: withoutFragment(target) };
    }
    if (query && differs(query, queryOf(before))) {
      const text = query.map((pair) => pair.map(percentEncode).join('=')).join('&');
      request = { ...request, url: withQuery(request.url, () => text) };
    }
    if (cookies && differs(cookies, cookiesOf(before))) {
      const text = cookies.map(({ name, value }) => [name, value].map(COOKIES.encode).join('=')).join('; ');
      const list = text ? withHeader(request.headers, 'Cookie', text) : withoutHeader(request.headers, 'Cookie');
      request = { ...request, headers: list };
    }
    return this.withContent(request, body);
  }

  private response(before: HttpResponse, { status, status_text, headers, cookies, body }: Part<'response'>) {
    const old = cookiesOf(before);
    const added = (cookies ?? [])
      .filter((cookie) => old.every((other) => differs(cookie, other)))
      .map(({ name, value }) => ['Set-Cookie', [name, value].map(COOKIES.encode).join('=')] as const);
    let response = withHeaders(before, [...headers, ...added]);
    if (status !== before.status) response = { ...response, status, statusText: undefined };
    if (differs(status_text, phraseOf(before))) response = { ...response, statusText: status_text };
    return this.withContent(response, body);
  }

  private message(before: SocketMessage, { opcode, content }: Part<'message'>): SocketMessage {
    const binary = opcode === undefined ? before.binary : opcode === 'Binary';
    return this.withContent(binary === before.binary ? before : { ...before, binary }, content);
  }

  private ending({ action, status = 200, headers = [], body = '' }: Part<'ending'>): Ending {
    if (action === 'drop') return { kind: 'fail', error: 'BlockedByClient' };
    // An answer such as {content: "hello"} is JSON like any other.
    const given = isBodyShaped(body) && !Object(body).encoding ? JSON.stringify(body) : this.contentOf(body);
    const content = typeof given === 'object' && 'body' in given ? given.body.bytes : given;
    const { message } = this.scope.exchange;
    if (message) {
      // A body object says nothing of the frame's kind, so the reply is of the kind that it answers.
      const isText = !message.binary && content instanceof Uint8Array && !Object(body).isBytes;
      return replyWith(isText ? fromLooseUtf8(content) : content, this.scope);
    }
    if (action === 'reply') throw new Impossible('only a WebSocket message gets a reply');
    return { kind: 'respond', response: makeResponse(status, headers, content), cors: true };
  }

  /** Text, bytes, or the message whose body it is. Whatever is not shaped like a body stands for its JSON. */
  private contentOf(body: unknown): string | Uint8Array | Message {
    if (body === null || typeof body === 'string') return body ?? '';
    const { sameAs, encoding, content } = Object(body);
    if (typeof sameAs === 'number') return this.bodies[sameAs] ?? '';
    if (!isBodyShaped(body)) return JSON.stringify(body);
    if (typeof content !== 'string') throw new Impossible('the content of a body must be a string');
    if (/^utf-?8$/i.test(String(encoding))) return content;
    const bytes = decodeBase64(content);
    if (!bytes) throw new Impossible('the content of a body must be Base64: use btoa, or set its "text"');
    return bytes;
  }

  private withContent<M extends Message>(message: M, body: unknown): M {
    if (body === undefined) return message;
    const content = this.contentOf(body);
    const { loaded, options } = message.body;
    if (typeof content === 'object' && 'body' in content)
      return content.body === message.body ? message : withBody(message, content.body.bytes);
    // A body that cannot be read is shown as empty, so writing that back is no edit.
    if (content.length === 0 && options.locked && !loaded) return message;
    if (typeof content !== 'string' || content === '' || 'direction' in message) {
      const bytes = typeof content === 'string' ? utf8Bytes(content) : content;
      return loaded && sameBytes(loaded, bytes) ? message : withBody(message, bytes);
    }
    const fits = loaded?.length && decodedBody(message).encode(content);
    return fits ? withEditedText(message, content) : withNewText(message, content);
  }
}
