// One request of a page's call, as the browser would make it. The page has a say only in what it could choose anyway.
import type { Head } from '../../../../content/protocol';
import { exposedBy, passesCors } from '../../../../engine/cors';
import {
  changedHeaderNames,
  type HeaderList,
  headerRecordOf,
  headerValue,
  isHeaderName,
  isHeaderValue,
} from '../../../../http/headers';
import type { HttpResponse } from '../../../../http/message';
import { referrerFor } from '../../../../http/referrer';
import { phraseOf, turnsToGet } from '../../../../http/status';
import { isWebUrl, parseUrl, withoutFragment } from '../../../../http/url';
import { asBytes } from '../../header-lines';
import type { Asked } from '../reports';

const MOST_HOPS = 20;
const FORBIDDEN =
  /^(accept-(charset|encoding)|access-control-request-.*|connection|content-length|cookie2?|date|dnt|expect|host|keep-alive|origin|referer|te|trailer|transfer-encoding|upgrade|via|(proxy|sec)-.*)$/i;
const OF_BODY = ['content-encoding', 'content-language', 'content-location', 'content-type'];

export const BLANK_HEAD: Head = { status: 0, statusText: '', headers: [], url: '', redirected: false, type: 'opaque' };

export const originOf = (url: string): string | undefined => parseUrl(url)?.origin;

interface Earlier {
  id: string;
  count: number;
  hasLeftOrigin: boolean;
}

export class Hop {
  readonly id = crypto.randomUUID();
  readonly url: string;
  /** It goes to another origin than the page's, or an earlier hop did. */
  readonly isForeign: boolean;
  readonly hasLeftOrigin: boolean;

  /** `without` names the page's headers that a redirect has taken off. */
  constructor(
    readonly asked: Asked,
    readonly origin: string,
    readonly earlier?: Earlier,
    readonly without: string[] = [],
  ) {
    this.url = withoutFragment(new URL(asked.url).href);
    this.isForeign = originOf(this.url) !== origin;
    this.hasLeftOrigin = this.isForeign || Boolean(earlier?.hasLeftOrigin);
  }

  get hasCookies(): boolean {
    const { credentials } = this.asked;
    return credentials === 'include' || (credentials === 'same-origin' && !this.hasLeftOrigin);
  }

  /** The page's own, and those that the browser will add and the debugger would show. */
  headers(frameUrl: string | undefined, cookie: string, userAgent: string): HeaderList {
    const { method, mode, referrer, referrerPolicy } = this.asked;
    const own = this.asked.headers.filter(
      ([name, value]) =>
        isHeaderName(name) && isHeaderValue(value) && !FORBIDDEN.test(name) && !this.without.includes(name),
    );
    const from = referrer && (originOf(referrer) === this.origin ? referrer : frameUrl);
    const added = {
      Accept: headerValue(own, 'accept') === undefined && '*/*',
      'User-Agent': userAgent,
      Origin: ((this.hasLeftOrigin && mode === 'cors') || !/^(GET|HEAD)$/.test(method)) && this.origin,
      Referer: from && isWebUrl(from) && referrerFor(from, this.url, referrerPolicy || undefined),
      Cookie: cookie,
    };
    return [...own, ...Object.entries(added).flatMap(([name, value]) => (value ? [[name, value] as const] : []))];
  }

  /** Undefined if the browser would fail the call here. */
  next({ status, headers }: HttpResponse): Hop | undefined {
    const { method, mode, redirect, body } = this.asked;
    const url = parseUrl(headerValue(headers, 'location') ?? '', this.url)?.href ?? '';
    const count = (this.earlier?.count ?? 0) + 1;
    const isRefused = mode === 'same-origin' && originOf(url) !== this.origin;
    if (redirect !== 'follow' || !isWebUrl(url) || count > MOST_HOPS || isRefused) return undefined;
    const isGet = turnsToGet(status, method);
    const lost = [...(isGet ? OF_BODY : []), ...(originOf(url) === originOf(this.url) ? [] : ['authorization'])];
    const asked = {
      ...this.asked,
      url,
      method: isGet ? 'GET' : method,
      body: isGet ? 'none' : body,
    } as const;
    return new Hop(asked, this.origin, { id: this.id, count, hasLeftOrigin: this.hasLeftOrigin }, [
      ...this.without,
      ...lost,
    ]);
  }

  /** A call that has been to another origin stays under CORS, though the browser saw only its last request. */
  shownOf({ headers, type }: Head): Head['headers'] {
    const isExposed = exposedBy(headers, this.asked.credentials === 'include');
    const isBackHome = this.hasLeftOrigin && !this.isForeign && type === 'basic';
    return isBackHome ? headers.filter(([name]) => isExposed(name)) : headers;
  }

  /** What the page may see of a response. Of the server's, it is told no more than the browser would, whatever it says that it has `seen`. */
  headFor(response: HttpResponse, real?: { came: HttpResponse; seen: Head }): Head {
    const { mode, credentials } = this.asked;
    const { came, seen } = real ?? {};
    const isCors = this.hasLeftOrigin || seen?.type === 'cors';
    if (isCors && mode === 'no-cors') return BLANK_HEAD;
    const withCredentials = credentials === 'include';
    const isOpen = !came || passesCors(response.headers, this.origin, withCredentials);
    const isExposed = exposedBy(response.headers, withCredentials);
    const edited = changedHeaderNames(came?.headers ?? [], response.headers);
    const known = new Map(seen && this.shownOf(seen));
    const headers = Object.entries(headerRecordOf(response.headers)).flatMap(([name, value]): Head['headers'] => {
      const old = known.get(name);
      if (old !== undefined && !edited.includes(name)) return [[name, old]];
      const isShown = !isCors || (isOpen && isExposed(name)) || (edited.includes(name) && old !== undefined);
      return name !== 'set-cookie' && isShown ? [[name, asBytes(value)]] : [];
    });
    const hasOldPhrase = seen && response.status === came?.status && response.statusText === came.statusText;
    return {
      status: response.status,
      statusText: hasOldPhrase ? seen.statusText : phraseOf(response),
      headers,
      url: this.url,
      redirected: this.earlier !== undefined || Boolean(seen?.redirected),
      type: isCors ? 'cors' : 'basic',
    };
  }
}
