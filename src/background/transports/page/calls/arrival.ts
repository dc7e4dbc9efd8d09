// What becomes of a response that the page is about to get: the steps that the browser would take, had it come that way.
import type { Answer, Head, Packed } from '../../../../content/protocol';
import { passesCors, withCors } from '../../../../engine/cors';
import { cookiesFrom, routeOf } from '../../../../engine/proxy';
import { Body } from '../../../../http/body';
import { changedHeaderNames, headerValues } from '../../../../http/headers';
import type { HttpResponse } from '../../../../http/message';
import { hasNoBody, isRedirect } from '../../../../http/status';
import { addNote } from '../../../../rules/exchange';
import { withinItsKind } from '../../../traffic/bodies';
import type { HttpVerdict } from '../../../traffic/held';
import { packed } from '../packed';
import { BLANK_HEAD, type Hop } from './hop';

/** A response from the network. */
export interface Real {
  seen: Head;
  /** The relay has fetched it. */
  isDetour: boolean;
  /** It has got past the browser's CORS check, whatever it says. */
  isOpened?: boolean;
  /** It has the address that the page asked for, so that the page can have it as it is. */
  isOwn: boolean;
  /** The debugger has handed it over, and the page's request cannot be made again. */
  isHandedOver?: boolean;
}

export type Arrival = { isChanged: boolean } & ({ order: Answer<Packed> | { kind: 'fail' } } | { next: Hop });

const FAILURE: Arrival = { order: { kind: 'fail' }, isChanged: true };
const NOT_FOLLOWED = 'The redirect was not followed, because the response had already reached the page.';

function responseOf({ exchange, before }: HttpVerdict): HttpResponse | undefined {
  const { ending, request, response } = exchange;
  const note = (text: string) => addNote(exchange, text);
  if (!ending) return before.response && response && withinItsKind(before.response, response, request.method, note);
  if (ending.kind === 'respond') return ending.cors ? withCors(ending.response, before.request) : ending.response;
  if (ending.kind !== 'redirect') return undefined;
  return withCors({ status: ending.status, headers: [['Location', ending.url]], body: Body.NONE }, before.request);
}

/** The browser has stored those of the server's cookies that it should, and the debugger those of a proxy. */
export function cookiesOf(hop: Hop, verdict: HttpVerdict, real: Real | undefined) {
  const route = verdict.before.response && routeOf(verdict.exchange);
  const stored =
    route?.cookies && !real?.isHandedOver ? [] : headerValues(verdict.before.response?.headers ?? [], 'set-cookie');
  const lines = headerValues(responseOf(verdict)?.headers ?? [], 'set-cookie').filter((line) => !stored.includes(line));
  if (lines.length === 0 || !hop.hasCookies) return [];
  return cookiesFrom(lines, hop.url, route, Date.now());
}

export function takesCookiesBack({ exchange, before }: HttpVerdict): boolean {
  const kept = headerValues(exchange.response?.headers ?? [], 'set-cookie');
  return !exchange.route && headerValues(before.response?.headers ?? [], 'set-cookie').length > kept.length;
}

export function arrivalOf(hop: Hop, verdict: HttpVerdict, real: Real | undefined): Arrival {
  const { exchange, before } = verdict;
  const { mode, credentials, redirect } = hop.asked;
  const response = responseOf(verdict);
  if (!response) return FAILURE;
  const came = before.response;
  const hasRealBody = response.body === came?.body;
  const isAsItCame =
    hasRealBody &&
    response.status === came.status &&
    (response.statusText ?? came.statusText) === came.statusText &&
    changedHeaderNames(came.headers, response.headers).length === 0;
  if (isAsItCame && real?.isOwn) return { order: { kind: 'answer', source: 'server' }, isChanged: false };

  const isUnchecked = real?.isOpened || (exchange.ending && !hasRealBody);
  if (
    isUnchecked &&
    hop.isForeign &&
    mode !== 'no-cors' &&
    !passesCors(response.headers, hop.origin, credentials === 'include')
  ) {
    addNote(exchange, `The page got a CORS error, because the response does not allow ${hop.origin}.`);
    return { ...FAILURE, isChanged: !isAsItCame };
  }
  const isChanged = !isAsItCame;
  const answer = (rest: Omit<Answer<Packed>, 'kind'>): Arrival => ({ order: { kind: 'answer', ...rest }, isChanged });
  const empty = { source: 'data', data: packed(new Uint8Array()) } as const;
  if (isRedirect(response) && real?.isHandedOver) addNote(exchange, NOT_FOLLOWED);
  else if (isRedirect(response)) {
    if (redirect === 'manual')
      return answer({ ...empty, head: { ...BLANK_HEAD, url: hop.url, type: 'opaqueredirect' } });
    const next = hop.next(response);
    return next ? { next, isChanged } : FAILURE;
  }
  const head = hop.headFor(response, came && real && !real.isDetour ? { came, seen: real.seen } : undefined);
  if (head.status === 0 || hasNoBody(response.status, exchange.request.method)) return answer({ ...empty, head });
  return answer(hasRealBody ? { head, source: 'server' } : { head, source: 'data', data: packed(response.body.bytes) });
}
