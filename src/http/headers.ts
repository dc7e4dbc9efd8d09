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

/** It runs for each line of each lookup, where a destructured parameter would make an iterator. */
const named = (name: string) => {
  const lower = name.toLowerCase();
  return (line: HeaderList[number]) => line[0].length === lower.length && line[0].toLowerCase() === lower;
};

export const headerValues = (headers: HeaderList, name: string): string[] =>
  headers.filter(named(name)).map(([, value]) => value);

export const headerValue = (headers: HeaderList, name: string): string | undefined => headers.find(named(name))?.[1];

export function withoutHeader(headers: HeaderList, name: string): HeaderList {
  const isIt = named(name);
  return headers.some(isIt) ? headers.filter((header) => !isIt(header)) : headers;
}

export function withHeader(headers: HeaderList, name: string, value: string): HeaderList {
  const values = headerValues(headers, name);
  if (values.length === 1 && values[0] === value) return headers;
  const position = values.length === 0 ? headers.length : headers.findIndex(named(name));
  return withoutHeader(headers, name).toSpliced(position, 0, [name, value]);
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
  const [old, made] = [linesByName(before), linesByName(after)];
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
