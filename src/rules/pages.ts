// On which pages can a rule run, and which hosts does it name?
import { distinctSites, isOnSites, looksLikeHost } from '../http/site';
import { wireHost } from '../http/url';
import { textOf } from '../json/value';
import { type Comparison, type Condition, isComparison } from './condition';
import { globMatches, inLowerCase, type UrlGlob, urlGlobsOf, WILD } from './url-globs';

interface Limit {
  sites: string[];
  /** The patterns behind those sites that only look like one. They may match pages elsewhere too. */
  loose: UrlGlob[];
}

export type Pages = 'all' | Limit;

export function unionOf(many: Pages[]): Pages {
  const limits = many.filter((pages) => pages !== 'all');
  if (limits.length < many.length) return 'all';
  return {
    sites: distinctSites(limits.flatMap(({ sites }) => sites)),
    loose: [...new Set(limits.flatMap(({ loose }) => loose))],
  };
}

export const includesPage = (pages: Pages, url: string | undefined): boolean =>
  pages === 'all' ||
  (url !== undefined &&
    (isOnSites(pages.sites, url) || pages.loose.some((glob) => globMatches(glob, url.toLowerCase()))));

/** The host in a glob over URLs, and whether every URL that it matches is sure to be there. */
export function hostIn(given: UrlGlob): { host: string; isSure: boolean } | undefined {
  const glob = inLowerCase(given);
  const [, sure] = /^[a-z]+:\/\/([\w.-]+|\[[\da-f:]+\])(?:[/:]|$)/.exec(glob) ?? [];
  if (sure) return { host: sure, isSure: true };
  const [authority = ''] = glob.replace(/^[^/]*:\/\//, '').split(/[/?:]/);
  const host = authority.split(WILD).findLast(Boolean)?.replace(/^\./, '') ?? '';
  return looksLikeHost(host) ? { host, isSure: false } : undefined;
}

type Fields = Record<'host' | 'url', Comparison['field']>;

function limitOfComparison(comparison: Comparison, fields: Fields): Pages {
  const { field, op, value = '', transform } = comparison;
  if ((field !== fields.host && field !== fields.url) || transform?.length) return 'all';
  if (field === fields.host && (op === 'domain' || op === 'equals' || op === 'in')) {
    const sites = [value].flat().map((one) => wireHost(textOf(one)));
    return sites.every((site) => /^([\w-]+(\.[\w-]+)*|\[[\da-f:]+\])$/.test(site)) ? { sites, loose: [] } : 'all';
  }
  return unionOf(
    urlGlobsOf({ ...comparison, field: field === fields.host ? 'host' : 'url' }).map((glob) => {
      const found = hostIn(glob);
      return found ? { sites: [found.host], loose: found.isSure ? [] : [inLowerCase(glob)] } : 'all';
    }),
  );
}

function limitOf(condition: Condition | undefined, fields: Fields): Pages {
  if (!condition || 'not' in condition) return 'all';
  if (isComparison(condition)) return limitOfComparison(condition, fields);
  if ('any' in condition) return unionOf(condition.any.map((one) => limitOf(one, fields)));
  // Each part's limit is a limit of the whole.
  const limits = condition.all.map((one) => limitOf(one, fields)).filter((pages) => pages !== 'all');
  return limits.find(({ loose }) => loose.length === 0) ?? limits[0] ?? 'all';
}

export const isAboutPage = ({ field }: Comparison): boolean => field === 'pageSite' || field === 'pageUrl';

/** The pages that a condition requires. The answer may be too wide, never too narrow. */
export const pagesOf = (condition: Condition | undefined): Pages =>
  limitOf(condition, { host: 'pageSite', url: 'pageUrl' });

/** The hosts that a condition asks the request to go to. Undefined if some way for it to hold names none. */
export function hostsNamedBy(condition: Condition | undefined): string[] | undefined {
  const limit = limitOf(condition, { host: 'host', url: 'url' });
  return limit === 'all' ? undefined : limit.sites;
}
