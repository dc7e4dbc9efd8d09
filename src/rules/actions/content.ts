// The body and the response that several actions let a rule spell out.
import { z } from 'zod';
import { decodeBase64 } from '../../http/base64';
import { Body, Impossible } from '../../http/body';
import { type HeaderList, headerListOf, headerValue, isHeaderValue, withHeader } from '../../http/headers';
import { type HttpResponse, type Message, withBody, withNewText } from '../../http/message';
import { inRange } from '../../http/range';
import { recordedBodyOf, recordedPartOf } from '../../http/recorded';
import { printJson } from '../../json/value';
import type { Scope } from '../scope';
import { expand, expandJson } from '../template';
import * as values from '../values';
import { mockTypeOf, wishOf } from './mock-type';

export const contentShape = {
  body: values.longText.optional().describe('The body, as text. A template.'),
  json: values.json.optional().describe('The body, as a JSON value. Its strings are templates.'),
  base64: values.base64.optional().describe('The body, as Base64.'),
  file: values.file.optional().describe('The body, from a stored or linked file.'),
};

export const responseShape = {
  status: values.withDefault(values.status, 200, 'The status code.'),
  statusText: values.headerText.optional().describe('The reason phrase.'),
  headers: z
    .record(values.headerName, z.union([values.headerText, z.array(values.headerText)], 'Expected text.'))
    .optional()
    .describe('Response headers; a list sends the header several times. Values are templates.'),
  ...contentShape,
};

export type Content = z.infer<z.ZodObject<typeof contentShape>>;
export type ResponseSpec = z.infer<z.ZodObject<typeof responseShape>>;

const CONTENT_KEYS = ['body', 'json', 'base64', 'file'] as const;
export const contentCount = (content: Content): number =>
  CONTENT_KEYS.filter((key) => content[key] !== undefined).length;
export const EXACTLY_ONE_CONTENT = 'Give exactly one of "body", "json", "base64" and "file".';
export const ONE_CONTENT = 'Give only one of "body", "json", "base64" and "file".';

export const responseSchema = z.strictObject(responseShape).refine((spec) => contentCount(spec) <= 1, ONE_CONTENT);

function recordedContent(file: string, scope: Scope, headers: HeaderList): string | Uint8Array {
  const [part, { readRecorded }] = [recordedPartOf(file), scope.host];
  if (!part || !readRecorded) throw new Impossible(`the file ${file} was not imported with the ruleset`);
  const { bytes } = scope.once(file, () => Body.lazy(() => readRecorded(part.name, part.from, part.to)));
  return recordedBodyOf(bytes, part, headerValue(headers, 'content-type'));
}

/** Text or bytes. By now a `file` has been read in as `base64`, unless it is a part of a large recording. */
export function contentOf(content: Content, scope: Scope, headers: HeaderList = []): string | Uint8Array {
  if (content.file !== undefined) return recordedContent(content.file, scope, headers);
  if (content.base64 !== undefined) return decodeBase64(content.base64) ?? '';
  return content.json === undefined ? expand(content.body ?? '', scope) : printJson(expandJson(content.json, scope));
}

export const withContent = <M extends Message>(message: M, content: string | Uint8Array): M =>
  typeof content === 'string' ? withNewText(message, content) : withBody(message, content);

export function expandHeader(template: string, scope: Scope, own?: Record<string, string>): string {
  const value = expand(template, scope, own);
  if (!isHeaderValue(value)) throw new Impossible('the header value would hold a line break');
  return value.replace(/^[\t ]+|[\t ]+$/g, '');
}

/** A response with the given headers and body, and a fitting Content-Type if it has none. */
export function makeResponse(
  status: number,
  given: HeaderList,
  content: string | Uint8Array,
  typeOf = () => mockTypeOf(content),
): HttpResponse {
  const type = headerValue(given, 'content-type') === undefined ? typeOf() : undefined;
  return withContent(
    { status, headers: type ? withHeader(given, 'Content-Type', type) : given, body: Body.NONE },
    content,
  );
}

/** Mocks with no template in them, each with the wish that chose its type, if one did. Null for the others. */
const constants = new WeakMap<ResponseSpec, { response: HttpResponse; wish?: string } | null>();
const MAX_CONSTANT_BYTES = 256 * 1024;

export function responseOf(spec: ResponseSpec, scope: Scope): HttpResponse {
  const known = constants.get(spec);
  const wishText = () => JSON.stringify(wishOf(scope.exchange));
  if (known && (known.wish === undefined || known.wish === wishText())) return known.response;
  let wish: string | undefined;
  const headers = headerListOf(spec.headers ?? {}).map(([name, value]) => [name, expandHeader(value, scope)] as const);
  const content = contentOf(spec, scope, headers);
  const typeOf = () => {
    if (spec.json !== undefined) return 'application/json';
    wish = wishText();
    return mockTypeOf(content, wishOf(scope.exchange));
  };
  const response = { ...makeResponse(spec.status ?? 200, headers, content, typeOf), statusText: spec.statusText };
  if (known !== null) {
    const isConstant =
      response.body.size <= MAX_CONSTANT_BYTES &&
      spec.file === undefined &&
      !printJson([spec.headers, spec.body, spec.json]).includes('{{');
    constants.set(spec, isConstant ? { response, wish } : null);
  }
  return response;
}

/** A mock as the answer to a request that may have a Range header. Undefined if it is a range that lacks what is asked for. */
export function inAskedRange(mock: HttpResponse, { exchange: { request } }: Scope): HttpResponse | undefined {
  return request.method === 'GET' ? inRange(mock, headerValue(request.headers, 'range')) : mock;
}

export const NOT_IN_RANGE = 'the range that was asked for is not in its body';
