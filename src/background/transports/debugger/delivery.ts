// Turns what the rules decided into the one command that makes the browser do it, and says what it cannot do.
import type { Protocol } from 'devtools-protocol';
import { TICKET_HEADER } from '../../../content/protocol';
import { withCors } from '../../../engine/cors';
import type { Soon } from '../../../engine/soon';
import { Body } from '../../../http/body';
import {
  changedHeaderNames,
  type HeaderList,
  headerValue,
  headerValues,
  withHeader,
  withoutHeader,
} from '../../../http/headers';
import { type HttpRequest, type HttpResponse, withBody } from '../../../http/message';
import { hasNoBody, isRedirect, phraseOf } from '../../../http/status';
import { parseUrl } from '../../../http/url';
import { debuggerCanRemove, debuggerCanSet, needsNewResponse } from '../../../plan/header-support';
import type { Ending } from '../../../rules/exchange';
import type { ResourceType } from '../../../rules/vocabulary';
import { withinItsKind } from '../../traffic/bodies';
import { cheapestFormOf, entriesOf, withTrueBytes } from './header-forms';

type Without<Parameters> = Omit<Parameters, 'requestId'>;

export type Settlement =
  | ['Fetch.continueRequest', Without<Protocol.Fetch.ContinueRequestRequest>]
  | ['Fetch.continueResponse', Without<Protocol.Fetch.ContinueResponseRequest>]
  | ['Fetch.fulfillRequest', Without<Protocol.Fetch.FulfillRequestRequest>]
  | ['Fetch.failRequest', Without<Protocol.Fetch.FailRequestRequest>];

export interface Command {
  settlement: Settlement;
  edited: boolean;
}

export interface Terms {
  note(text: string): void;
  /** The page gets this response from Sluice, and not from the network. */
  onRemade(response: HttpResponse): void;
  /** The request headers that DNR edits for this exchange anyway. */
  pinned: string[];
  resourceType: ResourceType;
  /** Response headers that no rule has asked for, and that are no edit. */
  extra: HeaderList;
  /** The Cookie header is to be sent as it stands, changed or not. */
  keepsCookie?: boolean;
  /** The page's address for it, if it came through a proxy. Left to follow its redirect, the browser would go on as from the other server. */
  proxiedAs?: string;
  /** The true bytes of response headers that are not UTF-8, which the debugger garbles. By lower-case name. */
  rawHeaders?: Map<string, Uint8Array[]>;
}

const done = (settlement: Settlement, edited = true): Command => ({ settlement, edited });

function requestHeadersFor(before: HeaderList, after: HeaderList, terms: Terms): HeaderList | undefined {
  const { note, pinned } = terms;
  const keepsCookie = Boolean(terms.keepsCookie) && !pinned.includes('cookie');
  let headers = after;
  let isChanged = keepsCookie;
  for (const name of changedHeaderNames(before, after)) {
    const isRemoval = headerValue(after, name) === undefined;
    if (pinned.includes(name) || !debuggerCanSet(name)) {
      // The browser works out the length of an edited body by itself.
      if (!pinned.includes(name) && name !== 'content-length')
        note(`The ${name} header was not changed: the debugger may not set it.`);
      headers = withoutHeader(headers, name);
      continue;
    }
    isChanged = true;
    // Left out, these come back. An empty Referer is dropped; the others are sent empty.
    if (isRemoval && (name === 'referer' || !debuggerCanRemove(name))) headers = withHeader(headers, name, '');
    if (isRemoval && !debuggerCanRemove(name))
      note(`The ${name} header was sent empty: the debugger cannot remove it.`);
  }
  if (!isChanged) return undefined;
  // Sent back as it is, the old Cookie would override a newer one, and follow a rewrite to another site.
  const isOld = !keepsCookie && headerValue(headers, 'cookie') === headerValue(before, 'cookie');
  return isOld ? withoutHeader(headers, 'cookie') : headers;
}

export function requestCommand(
  before: HttpRequest,
  after: HttpRequest,
  interceptResponse: boolean,
  terms: Terms,
): Command {
  const headers = requestHeadersFor(before.headers, after.headers, terms);
  const parameters = {
    url: after.url === before.url ? undefined : after.url,
    method: after.method === before.method ? undefined : after.method,
    postData: after.body === before.body ? undefined : after.body.base64,
    headers: headers && entriesOf(headers),
  };
  const settlement: Settlement = ['Fetch.continueRequest', { ...parameters, interceptResponse }];
  return { settlement, edited: Object.values(parameters).some((value) => value !== undefined) };
}

export function ticketHeaders(ticket: string, { url, headers }: HttpRequest): HeaderList {
  const origin = headerValue(headers, 'origin');
  const isForeign = origin !== undefined && !url.startsWith(`${origin}/`);
  return [[TICKET_HEADER, ticket], ...(isForeign ? [['Access-Control-Expose-Headers', TICKET_HEADER] as const] : [])];
}

function headOf(response: HttpResponse, { rawHeaders, extra }: Terms, untouched: HeaderList = []) {
  const headers = extra.length > 0 ? [...response.headers, ...extra] : response.headers;
  const written = rawHeaders ? withTrueBytes(headers, rawHeaders, untouched) : cheapestFormOf(headers);
  return { responseCode: response.status, responsePhrase: phraseOf(response), ...written };
}

function withWholeLocation(response: HttpResponse, base: string | undefined): HttpResponse {
  const whole = base && isRedirect(response) && parseUrl(headerValue(response.headers, 'location') ?? '', base);
  return whole ? { ...response, headers: withHeader(response.headers, 'Location', whole.href) } : response;
}

function fulfilment(given: HttpResponse, method: string, terms: Terms, untouched?: HeaderList): Settlement {
  const response = withWholeLocation(given, terms.proxiedAs);
  if (!isRedirect(response)) terms.onRemade(response);
  const body = hasNoBody(response.status, method) ? '' : response.body.base64;
  return ['Fetch.fulfillRequest', { ...headOf(response, terms, untouched), body }];
}

/** `request` is as the page sent it, and `real` the server's response if there is one. */
export function endingCommand(
  ending: Ending,
  request: HttpRequest,
  real: HttpResponse | undefined,
  terms: Terms,
): Soon<Command> {
  if (ending.kind === 'fail' || ending.kind === 'reply')
    return done(['Fetch.failRequest', { errorReason: ending.kind === 'fail' ? ending.error : 'Failed' }]);
  if (ending.kind === 'respond' && real?.body === ending.response.body)
    return responseCommand(real, ending.response, request.method, terms);
  const response: HttpResponse =
    ending.kind === 'respond'
      ? ending.response
      : { status: ending.status, headers: [['Location', ending.url]], body: Body.NONE };
  const needsCors = ending.kind === 'redirect' || ending.cors;
  const answer = needsCors ? withCors(response, request) : response;
  return done(fulfilment(answer, request.method, { ...terms, rawHeaders: undefined }));
}

/** The browser has stored the server's cookies already. Sent again, one could replace a newer value. */
function withoutCookiesOf(real: HttpResponse, response: HttpResponse): HttpResponse {
  const stored = headerValues(real.headers, 'set-cookie');
  const isStored = ([name, value]: HeaderList[number]) => /^set-cookie$/i.test(name) && stored.includes(value);
  return stored.length > 0 ? { ...response, headers: response.headers.filter((one) => !isStored(one)) } : response;
}

export function responseCommand(came: HttpResponse, edited: HttpResponse, method: string, terms: Terms): Soon<Command> {
  const before = withoutCookiesOf(came, came);
  const after = withinItsKind(before, withoutCookiesOf(came, edited), method, terms.note);
  if (after.body !== before.body) return done(fulfilment(after, method, terms, before.headers));

  const changed = changedHeaderNames(before.headers, after.headers);
  const isSameStatus = after.status === before.status && (after.statusText ?? before.statusText) === before.statusText;
  const isAsItCame = changed.length === 0 && isSameStatus && !(terms.proxiedAs && isRedirect(before));
  if (isAsItCame && terms.extra.length > 0)
    return done(['Fetch.continueResponse', headOf(after, terms, before.headers)], false);
  if (isAsItCame) return done(['Fetch.continueRequest', {}], false);

  const early = changed.filter((name) => needsNewResponse(name, terms.resourceType));
  const dropsBody = isRedirect(before) || isRedirect(after) || hasNoBody(after.status, method);
  if (dropsBody) return done(fulfilment({ ...after, body: Body.NONE }, method, terms, before.headers));
  const headOnly = () => done(['Fetch.continueResponse', headOf(after, terms, before.headers)]);
  if (early.length === 0) return headOnly();
  return after.body.load().then(() => {
    const bytes = after.body.loaded;
    if (bytes) return done(fulfilment(withBody(after, bytes), method, terms, before.headers));
    terms.note(
      `The browser does not act on the edit to ${early.join(', ')}, because ${after.body.options.locked ?? 'the body could not be read'}.`,
    );
    return headOnly();
  });
}
