import { Impossible } from '../http/body';
import { formValues, isUrlEncoded } from '../http/form';
import { operationsOf } from '../http/graphql';
import { headerValue, headerValues, mimeTypeOf } from '../http/headers';
import { decodedBody, jsonBody, type Message } from '../http/message';
import { COOKIES, FORM, formDecode, pairsOf, pairValues } from '../http/pairs';
import { parseUrl } from '../http/url';
import { pathOf } from '../json/pointer';
import { valueAt } from '../json/scan';
import type { Json } from '../json/value';
import type { Scope } from './scope';
import { RESOURCE_TYPES, type Stage } from './vocabulary';

export interface Field {
  /** A noun phrase; `{key}` stands for the key. */
  label: string;
  /** What the key is, for a field that takes one. */
  key?: 'name' | 'header' | 'pointer';
  /** The label when the key is left out, for a field that allows that. */
  keyless?: string;
  kind: 'text' | 'number' | 'json' | 'time';
  /** Its only possible values. */
  choices?: readonly string[];
  /** It is always compared without case. */
  caseless?: boolean;
  /** It is URL text or a host, so non-ASCII text in a rule stands for its encoded form. */
  spelling?: 'url' | 'host';
  /** What settles it: the request line and context, the request's headers, or nothing short of running the rule. */
  known: 'target' | 'headers' | 'late';
  /** The message whose whole body it reads. */
  bodyOf?(scope: Scope): Message | undefined;
  /** The stages at which it can have a value; all, if left out. */
  stages?: readonly Stage[];
  /** No value means that it is missing. With several, a comparison holds if it holds for one. */
  read(scope: Scope, key: string | undefined, asker: object): Json[];
}

const some = (value: Json | undefined): Json[] => (value === undefined ? [] : [value]);

let lastUrl = { text: '', parsed: parseUrl('') };
function urlOf({ view }: Scope): URL | undefined {
  if (lastUrl.text !== view.request.url) lastUrl = { text: view.request.url, parsed: parseUrl(view.request.url) };
  return lastUrl.parsed;
}

const queryOf = (scope: Scope) => urlOf(scope)?.search.slice(1) ?? '';
const hostOf = (url: string | undefined) => some(url === undefined ? undefined : parseUrl(url)?.hostname);

const target = (label: string, read: Field['read'], more: Partial<Field> = {}): Field => ({
  label,
  kind: 'text',
  known: 'target',
  read,
  ...more,
});
const late = (label: string, read: Field['read'], more: Partial<Field> = {}) =>
  target(label, read, { known: 'late', ...more });

const URL_TEXT = { spelling: 'url' } as const;
const HOST = { spelling: 'host', caseless: true } as const;
const OF_RESPONSE = { stages: ['response'] } as const;
const OF_HEAD = { stages: ['response', 'event'] } as const;
const OF_EVENT = { stages: ['event'] } as const;

type Pick = (scope: Scope) => Message | undefined;
const ofRequest: Pick = ({ view }) => view.request;
const ofResponse: Pick = ({ view }) => view.response;
const ofStage: Pick = ({ view, stage }) => view[stage];

const reading = (pick: Pick, read: (message: Message, key?: string) => Json | undefined): Field['read'] => {
  return (scope, key) => {
    const message = pick(scope);
    return message ? some(read(message, key)) : [];
  };
};

function readJson(message: Message, pointer = ''): Json | undefined {
  const text = jsonBody(message);
  return text === undefined ? undefined : valueAt(text, pathOf(pointer));
}

/** A request without a body has no size; an empty response has the size 0. */
function sizeOf(message: Message): number | undefined {
  const { body } = message;
  if (body.options.gap) throw new Impossible(body.options.gap);
  return body.size === 0 && 'method' in message ? undefined : body.size;
}

const bodyField = (label: string, pick: Pick, more?: Partial<Field>) =>
  late(
    label,
    reading(pick, (message) => decodedBody(message).text || undefined),
    { bodyOf: pick, ...more },
  );
const jsonField = (label: string, keyless: string, pick: Pick, more?: Partial<Field>) =>
  late(label, reading(pick, readJson), { kind: 'json', key: 'pointer', keyless, bodyOf: pick, ...more });
const mimeField = (label: string, pick: Pick, more?: Partial<Field>) =>
  late(
    label,
    reading(pick, ({ headers }) => mimeTypeOf(headers)),
    { caseless: true, ...more },
  );
const sizeField = (label: string, pick: Pick, more?: Partial<Field>) =>
  late(label, reading(pick, sizeOf), { kind: 'number', ...more });

/** The browser adds Host, Accept-Language and Content-Length after the point at which it shows a request. */
function requestHeader(scope: Scope, name = ''): Json[] {
  const { headers, body } = scope.view.request;
  const given = headerValues(headers, name);
  if (given.length > 0) return given;
  if (name.toLowerCase() === 'host') return some(urlOf(scope)?.host);
  if (name.toLowerCase() === 'accept-language') return some(scope.exchange.context.acceptLanguage);
  return name.toLowerCase() === 'content-length' && body.size > 0 ? [String(body.size)] : [];
}

export function clientAddressOf({ view, exchange }: Scope): string {
  return headerValue(view.request.headers, 'x-forwarded-for')?.split(',')[0]?.trim() || exchange.context.clientAddress;
}

function graphqlOperations({ view, operation }: Scope): Json[] {
  return operationsOf(view.request).names.flatMap((name, at) => (at === (operation ?? at) ? some(name) : []));
}

function uuid({ host }: Scope): string {
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (slot) =>
    Math.floor(slot === 'x' ? host.random() * 16 : 8 + host.random() * 4).toString(16),
  );
}

export const FIELDS = {
  url: target('the URL', ({ view }) => [view.request.url], URL_TEXT),
  scheme: target('the scheme', (scope) => some(urlOf(scope)?.protocol.slice(0, -1)), { caseless: true }),
  host: target('the host', (scope) => some(urlOf(scope)?.hostname), HOST),
  port: target(
    'the port',
    (scope) => [Number(urlOf(scope)?.port || (/^(https|wss):/.test(scope.view.request.url) ? 443 : 80))],
    { kind: 'number' },
  ),
  path: target('the path', (scope) => some(urlOf(scope)?.pathname), URL_TEXT),
  queryString: target('the query string', (scope) => some(queryOf(scope) || undefined), URL_TEXT),
  query: target(
    'query parameter {key}',
    (scope, key) =>
      key === undefined
        ? pairsOf(queryOf(scope), FORM).flatMap(([, value]) => some(value))
        : pairValues(queryOf(scope), FORM, key),
    { key: 'name', keyless: 'any query value' },
  ),
  queryName: target('any query name', (scope) => pairsOf(queryOf(scope), FORM).map(([name]) => name)),
  method: target('the method', ({ view }) => [view.request.method], { caseless: true }),
  resourceType: target('the resource type', ({ exchange }) => [exchange.context.resourceType], {
    choices: RESOURCE_TYPES,
  }),
  initiator: target("the initiator's origin", ({ exchange }) => some(exchange.context.initiator), URL_TEXT),
  initiatorHost: target("the initiator's host", ({ exchange }) => hostOf(exchange.context.initiator), HOST),
  pageUrl: target("the page's URL", ({ exchange }) => some(exchange.context.pageUrl), URL_TEXT),
  pageSite: target("the page's site", ({ exchange }) => hostOf(exchange.context.pageUrl), HOST),
  redirectCount: target(
    'the number of rule redirects so far',
    ({ exchange }) => [exchange.context.redirectedBy?.length ?? 0],
    { kind: 'number' },
  ),
  requestHeader: target('request header {key}', requestHeader, {
    key: 'header',
    known: 'headers',
  }),
  cookie: target(
    'cookie {key}',
    ({ view }, key = '') => pairValues(headerValue(view.request.headers, 'cookie') ?? '', COOKIES, key),
    { key: 'name', known: 'headers' },
  ),
  clientIp: target("the client's address", (scope) => [clientAddressOf(scope)], { known: 'headers' }),
  requestMime: mimeField("the request's MIME type", ofRequest, { known: 'headers' }),
  requestBody: bodyField('the request body', ofRequest),
  requestText: late(
    'the request body (decoded if it is a form)',
    reading(ofRequest, (request) => {
      const { text } = decodedBody(request);
      return (isUrlEncoded(request) ? formDecode(text) : text) || undefined;
    }),
    { bodyOf: ofRequest },
  ),
  requestJson: jsonField('{key} in the request JSON', 'the request JSON', ofRequest),
  requestSize: sizeField('the size of the request body', ofRequest),
  formField: late('form field {key}', ({ view: { request } }, key = '') => formValues(request, key), { key: 'name' }),
  graphqlOperation: late('the GraphQL operation', graphqlOperations),
  status: late('the status', ({ view }) => some(view.response?.status), { kind: 'number', ...OF_HEAD }),
  responseHeader: late(
    'response header {key}',
    ({ view }, key = '') => headerValues(view.response?.headers ?? [], key),
    {
      key: 'header',
      ...OF_HEAD,
    },
  ),
  responseMime: mimeField("the response's MIME type", ofResponse, OF_HEAD),
  responseBody: bodyField('the response body', ofResponse, OF_RESPONSE),
  responseJson: jsonField('{key} in the response JSON', 'the response JSON', ofResponse, OF_RESPONSE),
  responseSize: sizeField('the size of the response body', ofResponse, OF_RESPONSE),
  mime: mimeField('the MIME type', ofStage),
  body: bodyField('the body', ofStage),
  json: jsonField('{key} in the JSON', 'the JSON', ofStage),
  size: sizeField('the size of the body', ofStage),
  direction: late('the direction', ({ view }) => some(view.message?.direction), {
    choices: ['incoming', 'outgoing'],
    stages: ['message', 'event'],
  }),
  eventName: late("the event's name", ({ view }) => some(view.message?.event?.name), OF_EVENT),
  eventNumber: late("the event's number", ({ view }) => some(view.message?.event?.number), {
    kind: 'number',
    ...OF_EVENT,
  }),
  variable: late('variable {key}', (scope, key = '') => scope.variable(key), { key: 'name', kind: 'json' }),
  tag: late(
    'tag {key}',
    ({ exchange }, key) => exchange.tags.flatMap(([name, value]) => (name === key ? [value] : [])),
    {
      key: 'name',
    },
  ),
  random: late('a random number from 0 to 1', (scope, _, asker) => [scope.once(asker, () => scope.host.random())], {
    kind: 'number',
  }),
  timeOfDay: late('the time of day', ({ host }) => [new Date(host.now()).toTimeString().slice(0, 5)], { kind: 'time' }),
  timestamp: late('the time in milliseconds', (scope) => [scope.once('timestamp', () => scope.host.now())], {
    kind: 'number',
  }),
  uuid: late('a new UUID', (scope, _, asker) => [scope.once(asker, () => uuid(scope))]),
} satisfies Record<string, Field>;

export type FieldName = keyof typeof FIELDS;

export const FIELD_NAMES = Object.keys(FIELDS) as [FieldName, ...FieldName[]];

export const isFieldName = (name: string): name is FieldName => Object.hasOwn(FIELDS, name);
