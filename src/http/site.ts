// A site is a host with its subdomains, on any port.
import ipaddr from 'ipaddr.js';
import { getDomain, parse } from 'tldts';
import { hostOf, isInDomain, parseUrl } from './url';

/** In a list of sites, this stands for every one. */
export const ALL_SITES = '*';

/** The host's registered name, such as example.co.uk; or the host itself, if it has none. */
export const siteOfHost = (host: string): string => getDomain(host, { allowPrivateDomains: true }) ?? host;

let last: { url?: string; site?: string } = {};

/** Undefined unless it is a web address. It is asked about one page for request after request. */
export function siteOf(url: string | undefined): string | undefined {
  if (url === last.url) return last.site;
  const host = hostOf(url);
  last = { url, site: host && siteOfHost(host) };
  return last.site;
}

/** Whether a piece of text is likely to be a whole host name, and not the start of one or a file's name. */
export function looksLikeHost(text: string): boolean {
  const { isIcann, isIp, domain } = parse(text, { extractHostname: false });
  return Boolean(isIp || (isIcann && domain)) || /(^|\.)localhost$|\w\.(test|local|internal|example)$/.test(text);
}

/** Whether a URL is likely to be on this machine or its network. Only the browser knows for sure. */
export function looksLocal(url: string): boolean {
  const host = hostOf(url)?.replace(/^\[|\]$/g, '') ?? '';
  if (ipaddr.isValid(host)) return ipaddr.process(host).range() !== 'unicast';
  return /^[^.]+$|\.(localhost|test|local|internal|lan)$/.test(host);
}

/** Reads a site as people type or paste it: with a scheme, a port, a path or "*.". Undefined if it is none. */
export function readSite(typed: string): string | undefined {
  const text = typed.trim().replace(/^(\w+:\/\/|\*:\/\/)?(\*?\.)?/, '');
  const host = /\s/.test(text) ? undefined : parseUrl(`http://${text}`)?.hostname;
  return host && /^([\w-]+(\.[\w-]+)*|\[.*\])$/.test(host) ? host : undefined;
}

/** Sorted, and without those that lie under another. */
export function distinctSites(sites: Iterable<string>): string[] {
  const all = new Set(sites);
  const hasParent = (site: string) => [...site.matchAll(/\./g)].some(({ index }) => all.has(site.slice(index + 1)));
  return [...all].filter((site) => !hasParent(site)).sort();
}

export function isOnSites(sites: readonly string[], url: string | undefined): boolean {
  const host = parseUrl(url ?? '')?.hostname ?? '';
  return sites.some((site) => isInDomain(host, site));
}
