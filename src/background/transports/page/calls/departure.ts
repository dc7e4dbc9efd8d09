// How a held call leaves as the rules want it. The page sends it, with a fragment that no server sees, and DNR rules that
// match only that fragment do the rest: they edit its headers, which the page must not see and mostly may not set, and
// keep out the DNR rules that the engine has already run.
import type { Packed, Sending } from '../../../../content/protocol';
import { dryHost } from '../../../../engine/dry-host';
import { leaving, routeOf } from '../../../../engine/proxy';
import { possibleRules } from '../../../../engine/run';
import { changedHeaderNames, type HeaderList, headerRecordOf, withoutHeader } from '../../../../http/headers';
import type { HttpRequest } from '../../../../http/message';
import { type DnrCondition, type DnrHeader, type DnrRule, PRIORITY, setOrRemove } from '../../../../plan/dnr-rule';
import { lentEdits } from '../../../../plan/firefox-dnr';
import { addNote, type Exchange } from '../../../../rules/exchange';
import { mayEditCors, mayUseCookies } from '../../../../rules/needs';
import { sleep } from '../../../runtime/timing';
import type { Lineup } from '../../../state/lineup';
import type { HttpVerdict } from '../../../traffic/held';
import { emptyHeaderNote } from '../../header-lines';
import { packed } from '../packed';
import { type Hop, originOf } from './hop';

export interface Departure {
  order: Sending<Packed>;
  /** Where it goes, and the fragment that it has there, if any. */
  url: string;
  method: string;
  mark?: string;
  rules: DnrRule[];
  /** The rules need more of its response than the page is shown. */
  needsWire: boolean;
  /** Its response gets past the browser's CORS check, whatever the server says. */
  isOpened: boolean;
  isChanged: boolean;
}

/** The browser adds these to a call from any world. */
const BROWSERS_OWN = /^(user-agent|referer|cookie)$/;

const WORLD = { now: Date.now, random: Math.random, sleep };

function headerEdits(before: HttpRequest, after: HttpRequest, exchange: Exchange, isDetour: boolean): DnrHeader[] {
  const values = headerRecordOf(after.headers);
  const route = routeOf(exchange);
  const names = new Set(changedHeaderNames(before.headers, after.headers));
  // A detour leaves with no header of the page's, and with an Origin where the page's call would have had none.
  if (isDetour) for (const name of ['origin', ...Object.keys(values)]) if (!BROWSERS_OWN.test(name)) names.add(name);
  if (exchange.hasOwnCookie || route?.cookies) names.add('cookie');
  // A rule may remove a header that the browser has yet to add.
  for (const [stage, name = ''] of Array.from(exchange.headerEditors?.keys() ?? [], (key) => key.split(' ')))
    if (stage === 'request' && !Object.hasOwn(values, name)) names.add(name);
  names.delete('content-length');
  return [...names].map((name) => setOrRemove(name, Object.hasOwn(values, name) ? values[name] : undefined));
}

/** Lets the relay read a detour's response, which the worker then judges. */
const OPENING = ['origin', 'credentials', 'methods']
  .map((name) => `access-control-allow-${name}`)
  .concat('access-control-max-age');

const openingFor = (origin: string, method: string) =>
  [origin, 'true', method, '0'].map((value, at) => setOrRemove(OPENING[at] as string, value));

/** Firefox's listeners are shown a response with DNR's edits. */
export const withoutOpening = (headers: HeaderList): HeaderList => OPENING.reduce(withoutHeader, headers);

/** Only the browser knows the page's own referrer policy, so it is left to work out the header. */
const detourOf = ({ asked, hasCookies }: Hop, isProxied: boolean): Sending<Packed>['detour'] => ({
  credentials: hasCookies && !isProxied ? 'include' : 'omit',
  keepalive: asked.keepalive,
  referrerPolicy: asked.referrer ? (asked.referrerPolicy as ReferrerPolicy) : 'no-referrer',
});

const conditionFor = (url: string): DnrCondition => ({
  urlFilter: `|${url.replace(/[*^|]+/g, '*')}|`,
  isUrlFilterCaseSensitive: true,
  requestDomains: [new URL(url).hostname],
  resourceTypes: ['xmlhttprequest'],
});

function requestRules(any: DnrCondition, method: string, keepsDnrOut: boolean, edits: DnrHeader[]): DnrRule[] {
  // Its preflight has met no rule in the engine, and is left to DNR's.
  const condition = method === 'OPTIONS' ? any : { ...any, excludedRequestMethods: ['options'] };
  const rules: (DnrRule | false)[] = [
    keepsDnrOut && { priority: PRIORITY.claim, condition, action: { type: 'allow' } },
    edits.length > 0 && {
      priority: PRIORITY.firmBlock,
      condition,
      action: { type: 'modifyHeaders', requestHeaders: edits },
    },
  ];
  return rules.filter((rule) => rule !== false);
}

function responseRules(condition: DnrCondition, responseHeaders: DnrHeader[], hasListeners: boolean): DnrRule[] {
  if (responseHeaders.length === 0) return [];
  if (hasListeners) return lentEdits(condition, responseHeaders);
  return [{ priority: PRIORITY.firmBlock, condition, action: { type: 'modifyHeaders', responseHeaders } }];
}

/**
 * `foreseen` is given beside listeners, and has the rules' edits to the response's CORS headers. There an opening would
 * hide the server's own from the worker, so a call that must pass CORS gets those edits instead, and the browser judges it.
 */
export function departureOf(
  hop: Hop,
  { exchange, before, wantsResponse }: HttpVerdict,
  lineup: Lineup,
  foreseen?: DnrHeader[],
): Departure {
  const request = leaving(exchange);
  const { url, method, body } = request;
  const isProxied = routeOf(exchange) !== undefined;
  const mayNeedCors = () =>
    exchange.allowsCors ||
    method !== hop.asked.method ||
    [...possibleRules(lineup.programs, 'response', exchange, dryHost(WORLD))].some(({ rule }) => mayEditCors(rule));
  const isDetour =
    isProxied ||
    originOf(url) !== originOf(hop.url) ||
    (hop.isForeign && hop.asked.mode !== 'no-cors' && (foreseen ? Boolean(exchange.allowsCors) : mayNeedCors()));
  const isOpened = isDetour && (!foreseen || !hop.isForeign || Boolean(exchange.allowsCors));
  const ofCors = isOpened ? openingFor(hop.origin, method) : (hop.isForeign && foreseen) || [];
  const edits = headerEdits(before.request, request, exchange, isDetour).map((edit) => {
    if (!foreseen || edit.value !== '') return edit;
    addNote(exchange, emptyHeaderNote(edit.header));
    return setOrRemove(edit.header, undefined);
  });
  const keepsDnrOut = lineup.hasRuleFor(url, (_, isInDnr) => isInDnr);
  const needsWire = isDetour || (wantsResponse && (hop.isForeign || lineup.hasRuleFor(url, mayUseCookies)));
  const mark =
    needsWire || keepsDnrOut || edits.length + ofCors.length > 0 ? `#sluice-${crypto.randomUUID()}` : undefined;

  const isNewBody = body !== before.request.body;
  const isWanted = isNewBody ? body.size > 0 : hop.asked.body !== 'none';
  const hasBody = isWanted && !/^(GET|HEAD)$/.test(method);
  if (isWanted && !hasBody) addNote(exchange, `It went with no body, because a page cannot send one with ${method}.`);
  const isChanged = isNewBody || url !== hop.url || method !== hop.asked.method;
  return {
    order: {
      kind: 'send',
      waits: wantsResponse || isDetour || url !== hop.url || hop.earlier !== undefined,
      changes:
        mark || isChanged || hop.earlier
          ? { url: url + (mark ?? ''), method, without: hop.without, hasBody }
          : undefined,
      data: isNewBody && hasBody ? packed(body.bytes) : undefined,
      detour: isDetour ? detourOf(hop, isProxied) : undefined,
    },
    url,
    method,
    mark,
    rules: mark
      ? [
          ...requestRules(conditionFor(url + mark), method, keepsDnrOut, edits),
          ...responseRules(conditionFor(url + mark), ofCors, Boolean(foreseen)),
        ]
      : [],
    needsWire,
    isOpened,
    isChanged: isChanged || changedHeaderNames(before.request.headers, request.headers).length > 0,
  };
}
