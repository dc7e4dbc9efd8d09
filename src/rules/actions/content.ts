// The body and the response that several actions let a rule spell out.
import { z } from 'zod';
import { decodeBase64 } from '../../http/base64';
import { Body, Impossible } from '../../http/body';
import { type HeaderList, headerListOf, headerValue, isHeaderValue, withHeader } from '../../http/headers';
import { type HttpResponse, type Message, withBody, withNewText } from '../../http/message';
import { isValidJson } from '../../json/scan';
import { printJson } from '../../json/value';
import type { Scope } from '../scope';
import { expand, expandJson } from '../template';
import * as values from '../values';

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

/** Text or bytes. By now a `file` has been read in as `base64`. */
export function contentOf(content: Content, scope: Scope): string | Uint8Array {
  if (content.file !== undefined) throw new Impossible(`the file ${content.file} was not imported with the ruleset`);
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

/** A response with the given headers and body, and a fitting Content-Type if text has none. */
export function makeResponse(
  status: number,
  given: HeaderList,
  content: string | Uint8Array,
  isJson = false,
): HttpResponse {
  let headers = given;
  if (typeof content === 'string' && content && headerValue(headers, 'content-type') === undefined) {
    const looksJson = isJson || (/^\s*[[{]/.test(content) && isValidJson(content));
    headers = withHeader(headers, 'Content-Type', looksJson ? 'application/json' : 'text/plain');
  }
  return withContent({ status, headers, body: Body.NONE }, content);
}

/** Mocks with no template in them, which are the same for every request. Null for the others. */
const constants = new WeakMap<ResponseSpec, HttpResponse | null>();
const MAX_CONSTANT_BYTES = 256 * 1024;

export function responseOf(spec: ResponseSpec, scope: Scope): HttpResponse {
  const known = constants.get(spec);
  const response = known ?? expandResponse(spec, scope);
  if (known === undefined) {
    const isConstant =
      response.body.size <= MAX_CONSTANT_BYTES && !printJson([spec.headers, spec.body, spec.json]).includes('{{');
    constants.set(spec, isConstant ? response : null);
  }
  return response;
}

function expandResponse(spec: ResponseSpec, scope: Scope): HttpResponse {
  const headers = headerListOf(spec.headers ?? {}).map(([name, value]) => [name, expandHeader(value, scope)] as const);
  const response = makeResponse(spec.status ?? 200, headers, contentOf(spec, scope), spec.json !== undefined);
  return { ...response, statusText: spec.statusText };
}
