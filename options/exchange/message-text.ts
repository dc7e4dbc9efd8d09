// Messages as the text that people read and type.
import type { Snapshot } from '../../src/engine/snapshot';
import { type HeaderList, isHeaderName } from '../../src/http/headers';
import { isValidJson } from '../../src/json/scan';
import { say, sayReport } from '../../src/ui/say';

const LONGEST_FORMATTED = 500_000;

/** Indents JSON without parsing it, so that its numbers and escapes stay as they are. Other text is left alone. */
export function formatted(text: string): string {
  if (text.length > LONGEST_FORMATTED || !/^\s*[[{]/.test(text) || !isValidJson(text)) return text;
  let depth = 0;
  const line = () => `\n${'  '.repeat(Math.min(depth, 64))}`;
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|[[{]\s*[\]}]|[[\]{},:]|\s+/g, (token) => {
    if (token.startsWith('"')) return token;
    if (token === '{' || token === '[') depth++;
    else if (token === '}' || token === ']') {
      depth--;
      return line() + token;
    } else if (token !== ',') return token === ':' ? ': ' : token.replace(/\s/g, '');
    return token + line();
  });
}

export function sizeText(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export const headerLines = (headers: HeaderList): string =>
  headers.map(([name, value]) => `${name}: ${value}`).join('\n');

/** Reads one "Name: value" from each line. */
export function readHeaderLines(text: string): { headers: HeaderList; problem?: string } {
  const headers: [string, string][] = [];
  for (const [index, line] of text.split('\n').entries()) {
    const [, name = '', value = ''] = /^\s*([^:]*?)\s*:(.*)$/s.exec(line) ?? [];
    if (isHeaderName(name)) headers.push([name, value.trim()]);
    else if (line.trim()) return { headers, problem: say('Line {line} is not “Name: value”.', { line: index + 1 }) };
  }
  return { headers };
}

export const statusProblem = (text: string): string | undefined =>
  /^[2-9]\d\d$/.test(text.trim()) ? undefined : say('Give a whole number from {min} to {max}.', { min: 200, max: 999 });

export const methodProblem = (text: string): string | undefined =>
  isHeaderName(text.trim()) ? undefined : say('Not an HTTP method.');

export const directionText = (direction: Snapshot['direction']): string =>
  direction === 'incoming' ? say('Incoming') : say('Outgoing');

export const eventText = ({ number, name = '' }: NonNullable<Snapshot['event']>): string => `#${number} ${name}`.trim();

export function messageText({
  method,
  url,
  status,
  statusText = '',
  direction,
  event,
  headers,
  body,
  base64,
  size,
  omitted,
}: Snapshot): string {
  const start = direction
    ? event
      ? eventText(event)
      : directionText(direction)
    : method
      ? `${method} ${url}`
      : `${status} ${statusText}`.trim();
  const sorted = headers.toSorted(([a], [b]) => a.toLowerCase().localeCompare(b.toLowerCase()));
  let content = formatted(body ?? '');
  if (base64) content = `${say('(binary, {size})', { size: sizeText(size ?? 0) })} ${base64.slice(0, 64)}`;
  else if (omitted && size !== 0) content = say('(the body was not kept: {reason})', { reason: sayReport(omitted) });
  return [start, headerLines(sorted), content && `\n${content}`].filter(Boolean).join('\n');
}
