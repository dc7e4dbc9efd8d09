import { percentEncode } from './pairs';

export function withoutFragment(url: string): string {
  const at = url.indexOf('#');
  return at < 0 ? url : url.slice(0, at);
}

export function parseUrl(url: string, base?: string): URL | undefined {
  try {
    return new URL(url, base);
  } catch {
    return undefined;
  }
}

export const isWebUrl = (url: string): boolean => url.startsWith('https://') || url.startsWith('http://');

/** Whether a tab at this address shows a page that rules can reach, or none yet. */
export const isPageUrl = (url: string): boolean => /^$|^(https?|file|about|data|blob):/.test(url);

/** Undefined unless it is a web address. */
export const hostOf = (url = ''): string | undefined => (isWebUrl(url) ? parseUrl(url)?.hostname : undefined);

/** Whether `host` is `domain` or lies under it. */
export const isInDomain = (host: string, domain: string): boolean => host === domain || host.endsWith(`.${domain}`);

const NOT_ON_THE_WIRE = /[^!-~]+/gu;

/** A host as the browser spells it: lower case, with Punycode for non-ASCII labels. */
export const wireHost = (host: string): string =>
  host.toLowerCase().replace(/[\p{L}\p{N}\p{M}-]+/gu, (label) => {
    return /^[\w-]+$/.test(label) ? label : (parseUrl(`http://${label}`)?.hostname ?? label);
  });

/** Part of a URL as the browser spells it, so that non-ASCII text in a rule matches its encoded form. */
export function wireUrlText(text: string): string {
  if (!/[^!-~]/.test(text)) return text;
  return text
    .replace(/^([^/]*:\/\/)([^/?#]+)/, (_, scheme, host) => scheme + wireHost(host))
    .replace(NOT_ON_THE_WIRE, percentEncode);
}

export function withQuery(url: string, edit: (query: string) => string): string {
  const at = url.indexOf('?');
  const before = at < 0 ? '' : url.slice(at + 1);
  const after = edit(before);
  return after === before ? url : (at < 0 ? url : url.slice(0, at)) + (after && `?${after}`);
}
