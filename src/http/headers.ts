/** In wire order, with duplicates. Edits return a new list, or the same one when nothing changed. */
export type HeaderList = readonly (readonly [name: string, value: string])[];

export const isHeaderName = (name: string): boolean => /^[\w!#$%&'*+.^`|~-]+$/.test(name);
export const isHeaderValue = (value: string): boolean => !/[\r\n\0]/.test(value);

/** The network stack adds these to a request, and a page cannot. */
export const isAddedAfterRules = (name: string): boolean => /^(sec-fetch-.*|accept-encoding|connection)$/i.test(name);

/** The Accept-Language header that Chromium sends for these preferred languages. */
export function acceptLanguageOf(languages: readonly string[]): string {
  const baseOf = (language = '') => language.replace(/-.*/, '');
  const withBases = languages.flatMap((one, at) =>
    baseOf(one) === baseOf(languages[at + 1]) ? one : [one, baseOf(one)],
  );
  return [...new Set(withBases)].map((one, at) => (at === 0 ? one : `${one};q=0.${Math.max(1, 10 - at)}`)).join(',');
}

/** Of the first line with this name at or after `from`, or -1. An exchange asks twenty times, so it allocates nothing. */
function positionOf(headers: HeaderList, name: string, from = 0): number {
  for (let at = from; at < headers.length; at++) {
    const own = (headers[at] as HeaderList[number])[0];
    if (own.length === name.length && (own === name || own.toLowerCase() === name.toLowerCase())) return at;
  }
  return -1;
}

export function headerValues(headers: HeaderList, name: string): string[] {
  const values: string[] = [];
  for (let at = positionOf(headers, name); at >= 0; at = positionOf(headers, name, at + 1))
    values.push((headers[at] as HeaderList[number])[1]);
  return values;
}

export function headerValue(headers: HeaderList, name: string): string | undefined {
  const at = positionOf(headers, name);
  return at < 0 ? undefined : headers[at]?.[1];
}

export function withoutHeader(headers: HeaderList, name: string): HeaderList {
  if (positionOf(headers, name) < 0) return headers;
  const lower = name.toLowerCase();
  return headers.filter(([own]) => own.toLowerCase() !== lower);
}

export function withHeader(headers: HeaderList, name: string, value: string): HeaderList {
  const at = positionOf(headers, name);
  if (at < 0) return [...headers, [name, value]];
  if (positionOf(headers, name, at + 1) >= 0) return withoutHeader(headers, name).toSpliced(at, 0, [name, value]);
  return headers[at]?.[1] === value ? headers : headers.with(at, [name, value]);
}

/** Sets each header of `changes`; null removes it. */
export const mergeHeaders = (headers: HeaderList, changes: Record<string, string | null>): HeaderList =>
  Object.entries(changes).reduce(
    (list, [name, value]) => (value === null ? withoutHeader(list, name) : withHeader(list, name, value)),
    headers,
  );

export const headerListOf = (headers: Record<string, string | readonly string[]>): HeaderList =>
  Object.entries(headers).flatMap(([name, values]) => [values].flat().map((value) => [name, value] as const));

/** Names in lower case, duplicates joined. */
export function headerRecordOf(headers: HeaderList): Record<string, string> {
  const names = new Set(headers.map(([name]) => name.toLowerCase()));
  return Object.fromEntries([...names].map((name) => [name, headerValues(headers, name).join(', ')]));
}

function linesByName(headers: HeaderList): Map<string, string> {
  const lines = new Map<string, string>();
  for (const [name, value] of headers) {
    const lower = name.toLowerCase();
    lines.set(lower, lines.has(lower) ? `${lines.get(lower)}\n${value}` : value);
  }
  return lines;
}

/** The lower-case names of the headers that differ between two lists. */
export function changedHeaderNames(before: HeaderList, after: HeaderList): string[] {
  if (before === after) return [];
  // An edit keeps the other lines, and those at either end need no look.
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before[head] === after[head]) head++;
  let tail = 0;
  while (head + tail < shorter && before[before.length - 1 - tail] === after[after.length - 1 - tail]) tail++;
  const old = linesByName(before.slice(head, before.length - tail));
  const made = linesByName(after.slice(head, after.length - tail));
  const changed: string[] = [];
  for (const [name, lines] of old) if (made.get(name) !== lines) changed.push(name);
  for (const name of made.keys()) if (!old.has(name)) changed.push(name);
  return changed;
}

/** The media type in lower case, without parameters. */
export const mimeTypeOf = (headers: HeaderList): string | undefined =>
  headerValue(headers, 'content-type')?.split(';')[0]?.trim().toLowerCase();

/** The Content-Length, if a browser would go by it. */
export function declaredLength(headers: HeaderList): number | undefined {
  const text = headerValue(headers, 'content-length') ?? '';
  const counts = /^\d+$/.test(text) && !/chunked/i.test(headerValue(headers, 'transfer-encoding') ?? '');
  return counts ? Number(text) : undefined;
}

/** Lines of one name become one list, under the first spelling. */
export function groupedHeaders(headers: HeaderList): [name: string, values: string[]][] {
  const groups = new Map<string, [string, string[]]>();
  for (const [name, value] of headers) {
    const [spelling, values] = groups.get(name.toLowerCase()) ?? [name, []];
    groups.set(name.toLowerCase(), [spelling, [...values, value]]);
  }
  return [...groups.values()];
}
