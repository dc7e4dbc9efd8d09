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
