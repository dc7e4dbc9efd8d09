import type { Program } from '../../engine/program';
import { EVERY_REQUEST, hostPatternOf, matchPatternsOf } from '../../plan/match-patterns';
import { includesPage, pagesOf } from '../../rules/pages';
import type { Rule } from '../../rules/ruleset';
import { urlGlobsOf } from '../../rules/url-globs';
import type { Tab } from '../state/tabs';

/**
 * Match patterns for the documents that a rule of the page stage may run in. A frame of any site may be in a page of the
 * rule's sites. It cannot be told apart, so that is served only while one is open.
 */
export function matchesFor({ when }: Rule, sites: string[] | undefined, tabs: Tab[]): string[] {
  const byUrl = matchPatternsOf(urlGlobsOf(when));
  const pages = sites ? { sites, loose: [] } : pagesOf(when);
  const isOpen = ({ url, nextUrl }: Tab) => includesPage(pages, url) || includesPage(pages, nextUrl);
  const isBySite = byUrl === EVERY_REQUEST && pages !== 'all' && !tabs.some(isOpen);
  return isBySite
    ? pages.sites.map((site) => `*://${hostPatternOf(site)}/*`)
    : byUrl.filter((one) => /^http/.test(one));
}

/** A user script cannot tell tabs apart, but a listener can: it writes a comment with this text at the document's start. */
export const cueFor = ({ key }: Program, position: number): string => `sluice ${encodeURIComponent(key)} ${position}`;

/** The script as one that runs only on its cue, and takes that out. */
export const onCue = (cue: string, code: string): string =>
  `for (const cue of [...document.childNodes]) if (cue.data === ${JSON.stringify(cue)}) { cue.remove(); ${code}\n}`;
