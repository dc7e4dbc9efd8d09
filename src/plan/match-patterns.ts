import { hostIn } from '../rules/pages';
import { type UrlGlob, WILD } from '../rules/url-globs';
import { mergeClaims } from './claims';

export const EVERY_REQUEST = ['http://*/*', 'https://*/*', 'ws://*/*', 'wss://*/*'];
/** The browser tries a listener's patterns one by one, for every request. */
export const MAX_WATCHED = 30;

/** webRequest patterns that cover the globs, so that other traffic costs the worker nothing. */
export function matchPatternsOf(globs: UrlGlob[]): string[] {
  const patterns = mergeClaims(globs, MAX_WATCHED).map((glob) => {
    const [, origin, path] = /^((?:https?|wss?):\/\/[a-z\d.-]+)(?::\d+)?(\/.*)$/s.exec(glob) ?? [];
    return origin && path && `${origin}${path.replaceAll(WILD, '*').replace(/\*?$/, '*')}`;
  });
  return patterns.every((pattern) => pattern) ? ([...new Set(patterns)] as string[]) : EVERY_REQUEST;
}

/** The same, but for what each glob plainly means: its host, or else its longest text somewhere in the path. */
export function likelyPatternsOf(globs: UrlGlob[]): string[] {
  const patterns = globs.flatMap((glob) => {
    const [exact] = matchPatternsOf([glob]).filter((pattern) => !EVERY_REQUEST.includes(pattern));
    if (exact) return [exact];
    const host = hostIn(glob)?.host;
    const [text = ''] = glob
      .replace(/^[^/]*:\/\/[^/\0]*/, '')
      .split(WILD)
      .sort((a, b) => b.length - a.length);
    const rest = host ? `${hostPatternOf(host)}/*` : `*/*${text.replace(/^\//, '')}*`;
    return ['*', 'ws', 'wss'].map((scheme) => `${scheme}://${rest}`);
  });
  return [...new Set(patterns)];
}

/** The host part of a match pattern for a site. An address has no subdomains. */
export const hostPatternOf = (site: string): string => (/^[\d.]+$|^\[/.test(site) ? site : `*.${site}`);
