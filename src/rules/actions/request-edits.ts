import { Impossible } from '../../http/body';
import { withFormValue } from '../../http/form';
import { headerValue, withHeader, withoutHeader } from '../../http/headers';
import { COOKIES, FORM, withPair } from '../../http/pairs';
import { inSchemeOf } from '../../http/prefix';
import { parseUrl, withoutFragment, withQuery } from '../../http/url';
import type { Scope } from '../scope';

export function editQuery({ exchange }: Scope, name: string, value: string | null): void {
  const url = withQuery(exchange.request.url, (query) => withPair(query, FORM, name, value));
  exchange.request = { ...exchange.request, url };
}

export function editCookie({ exchange }: Scope, name: string, value: string | null): void {
  const { headers } = exchange.request;
  const cookies = withPair(headerValue(headers, 'cookie') ?? '', COOKIES, name, value);
  const edited = cookies ? withHeader(headers, 'Cookie', cookies) : withoutHeader(headers, 'Cookie');
  exchange.request = { ...exchange.request, headers: edited };
  if (value !== null) exchange.hasOwnCookie = true;
}

export function editForm({ exchange }: Scope, name: string, value: string | null): void {
  exchange.request = withFormValue(exchange.request, name, value);
}

/** `url` may be relative to the request's own. */
export function editUrl({ exchange }: Scope, url: string): void {
  const target = parseUrl(url, exchange.request.url)?.href;
  if (!target || !/^(https?|wss?):/.test(target)) throw new Impossible(`"${url}" is not an http or https URL`);
  exchange.request = { ...exchange.request, url: inSchemeOf(exchange.request.url, withoutFragment(target)) };
}

export const isTarget = (template: string): boolean =>
  template.includes('{{') || (/^(https?:\/\/|[/?.])/i.test(template) && Boolean(parseUrl(template, 'http://host')));
export const NOT_A_TARGET = 'Expected a URL that starts with "http://", "https://" or "/".';
