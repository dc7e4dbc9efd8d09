// Schemas of the values that several parts of the format share.
import { z } from 'zod';
import { decodeBase64 } from '../http/base64';
import { isHeaderName, isHeaderValue } from '../http/headers';
import { parseUrl } from '../http/url';
import { isPointer } from '../json/pointer';
import type { Json } from '../json/value';
import { NETWORK_ERRORS } from './vocabulary';

/** `input` tells a form which control suits a value better than its type alone would. */
export const json = (z.unknown() as z.ZodType<Json>).meta({ input: 'json' });
export const longText = z.string().meta({ input: 'long' });
export const name = z.string().min(1, 'The name is empty.');
export const file = name.meta({ input: 'file' });
export const headerName = z
  .string()
  .refine(isHeaderName, { error: ({ input }) => `"${input}" is not a header name: use letters, digits and "-".` });
export const headerText = z.string().refine(isHeaderValue, 'A header value cannot hold a line break.');
export const method = z
  .string()
  .refine((text) => isHeaderName(text) || text.includes('{{'), 'Not an HTTP method; expected a word such as "POST".');
export const status = z.int().min(200).max(999);
export const pointer = z.string().refine(isPointer, 'Not a JSON Pointer; expected something like "/items/0/id".');
export const base64 = longText.refine((text) => decodeBase64(text) !== undefined, 'Not valid Base64.');
export const urlPrefix = z
  .string()
  .refine((text) => /^(https?|wss?):\/\//i.test(text) && parseUrl(text), {
    error: 'Expected a URL that starts with "http://" or "https://".',
    abort: true,
  })
  .refine((text) => !/[*#]|\{\{/.test(text), 'This is the plain start of a URL: leave out "*", "#" and templates.');
export const networkError = z.enum(NETWORK_ERRORS);
/** The longest that a timer can wait. */
export const milliseconds = z.number().min(0).max(2_147_483_647);

export const withDefault = <T extends z.ZodType>(schema: T, fallback: z.infer<T>, description: string) =>
  schema.optional().meta({ description, default: fallback });
