// The start of a URL, standing for all that lies under it.
import { parseUrl } from './url';

/** A name ends there, so "/api" is not the start of "/apiary". */
const endsInName = (prefix: string) => /[\da-z]$/i.test(prefix) && !prefix.includes('?');

/** As the browser spells it. */
export const wirePrefix = (typed: string): string => parseUrl(typed)?.href ?? typed;

export const isSocketUrl = (url: string): boolean => /^wss?:/.test(url);

/** The address with the scheme of a WebSocket if `like` has one, and else with that of the web. */
export const inSchemeOf = (like: string, url: string): string =>
  isSocketUrl(like) ? url.replace(/^http/, 'ws') : url.replace(/^ws/, 'http');

/** A URL is under the prefix if it begins with one of `starts`, or is `whole`. */
export const extentOf = (prefix: string): { starts: string[]; whole?: string } =>
  endsInName(prefix) ? { starts: [`${prefix}/`, `${prefix}?`], whole: prefix } : { starts: [prefix] };

/** What follows the prefix, with the slash that joins them. Undefined if the URL is not under it. */
export function restAfter(prefix: string, url: string): string | undefined {
  const { starts, whole } = extentOf(prefix);
  if (url !== whole && !starts.some((start) => url.startsWith(start))) return undefined;
  return url.slice(prefix.endsWith('/') ? prefix.length - 1 : prefix.length);
}

/** The URL that is to `to` what this one is to `from`. Undefined if it is not under `from`. */
export function moved(url: string, from: string, to: string): string | undefined {
  const rest = restAfter(from, url);
  return rest === undefined ? undefined : (rest.startsWith('/') ? to.replace(/\/$/, '') : to) + rest;
}
