// What the user typed over a held message, and the least that must be sent for it.

import type { Paused } from '../../src/commands/results';
import { decodeBase64 } from '../../src/http/base64';
import { changedHeaderNames, groupedHeaders, type HeaderList } from '../../src/http/headers';
import { isWebUrl, parseUrl } from '../../src/http/url';
import type { PauseEdits } from '../../src/rules/scope';
import { say } from '../../src/ui/say';
import { formatted, headerLines, methodProblem, readHeaderLines, statusProblem } from '../exchange/message-text';

export interface Held {
  url: string;
  method: string;
  status: string;
  headers: string;
  /** Base64 if the message is binary. */
  body: string;
}

export const heldOf = ({ url, method, status = 200, message }: Paused): Held => ({
  url,
  method,
  status: String(status),
  headers: headerLines(message.headers),
  body: message.base64 ?? formatted(message.body ?? ''),
});

export const BLANK_ANSWER: Held = {
  url: '',
  method: '',
  status: '200',
  headers: 'Content-Type: application/json',
  body: '{}',
};

/** Only what was changed is checked: the rest came from the browser, however odd it is. */
export function problemsOf(typed: Held, original: Held, isBinary: boolean): Partial<Held> {
  const checks: Record<keyof Held, (text: string) => string | undefined> = {
    url: (url) => (isWebUrl(parseUrl(url)?.href ?? '') ? undefined : say('Not an http or https address.')),
    method: methodProblem,
    status: statusProblem,
    headers: (lines) => readHeaderLines(lines).problem,
    body: (body) => (isBinary && !decodeBase64(body) ? say('Not valid Base64.') : undefined),
  };
  const keys = (Object.keys(checks) as (keyof Held)[]).filter((key) => typed[key] !== original[key]);
  return Object.fromEntries(keys.map((key) => [key, checks[key](typed[key])]));
}

export const joinedHeaders = (headers: HeaderList): Record<string, string> =>
  Object.fromEntries(
    groupedHeaders(headers).map(([name, values]) => [name, values.join(/^cookie$/i.test(name) ? '; ' : ', ')]),
  );

/** What was not touched is not sent, so a body that was only formatted for reading goes on byte for byte. */
export function editsOf(typed: Held, original: Held, isBinary: boolean): PauseEdits {
  const edits: PauseEdits = {};
  if (typed.url !== original.url) edits.url = typed.url.trim();
  if (typed.method !== original.method) edits.method = typed.method.trim();
  if (typed.status !== original.status) edits.status = Number(typed.status);
  if (typed.body !== original.body) edits[isBinary ? 'base64' : 'body'] = typed.body;
  const [before, after] = [readHeaderLines(original.headers).headers, readHeaderLines(typed.headers).headers];
  const lines = Object.entries(joinedHeaders(after));
  const changes = changedHeaderNames(before, after).map(
    (name) => lines.find(([spelled]) => spelled.toLowerCase() === name) ?? [name, null],
  );
  if (changes.length > 0) edits.headers = Object.fromEntries(changes);
  return edits;
}
