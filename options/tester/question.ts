// The request that the tester asks about, as it is typed.

import { signal } from '@preact/signals';
import type { LogDetail, LoggedEvent } from '../../src/commands/results';
import type { Question } from '../../src/engine/explain';
import { groupedHeaders } from '../../src/http/headers';
import { parseUrl } from '../../src/http/url';
import type { ResourceType } from '../../src/rules/vocabulary';
import { say } from '../../src/ui/say';
import { headerLines, methodProblem, readHeaderLines, statusProblem } from '../exchange/message-text';
import { go } from '../shell/route';
import { tabs } from '../shell/state';

export const BLANK = {
  method: 'GET',
  url: '',
  headers: '',
  body: '',
  resourceType: '',
  pageUrl: '',
  initiator: '',
  tab: '',
  hasResponse: false,
  status: '200',
  responseHeaders: 'Content-Type: application/json',
  responseBody: '',
  /** It asks about one event of the response. */
  hasEvent: false,
  eventName: '',
  eventNumber: '1',
  eventData: '',
  /** Empty asks about a WebSocket's handshake. */
  direction: 'outgoing',
};
export type Typed = typeof BLANK;

export const typed = signal(BLANK);

export function type(change: Partial<Typed>): void {
  typed.value = { ...typed.value, ...change };
}

export function askWhy(
  { url, method, resourceType, pageUrl = '', initiator = '', tabId, before: { request, response, message } }: LogDetail,
  event?: LoggedEvent,
): void {
  typed.value = {
    ...{ ...BLANK, url, method, resourceType, pageUrl, initiator },
    headers: headerLines(request?.headers ?? []),
    body: (message ?? request)?.body ?? '',
    direction: message?.direction ?? '',
    tab: tabs.value.some((tab) => tab.tabId === tabId) ? String(tabId) : '',
    ...(response && {
      hasResponse: true,
      status: String(response.status),
      responseHeaders: headerLines(response.headers),
      responseBody: response.body ?? '',
    }),
    ...(event && {
      hasEvent: true,
      eventName: event.event ?? '',
      eventNumber: String(event.number),
      eventData: event.data,
    }),
  };
  go('#/tester');
}

export const isSocket = (url: string): boolean => /^\s*wss?:/i.test(url);

function withScheme(text: string): string {
  const url = text.trim();
  return /^\w+:\/\//.test(url) ? url : `${/^(localhost|127\.)/.test(url) ? 'http' : 'https'}://${url}`;
}

/** The question is absent while there is a problem, or no URL. */
export function questionOf(form: Typed): {
  question?: Question & { tabId?: number };
  problems: Partial<Record<keyof Typed, string>>;
} {
  const url = withScheme(form.url);
  const [sent, received] = [readHeaderLines(form.headers), readHeaderLines(form.responseHeaders)];
  const hasResponse = form.hasResponse && !isSocket(url);
  const hasEvent = form.hasEvent && !isSocket(url);
  const isUrl = !form.url.trim().startsWith('/') && /^(https?|wss?):$/.test(parseUrl(url)?.protocol ?? '');
  const problems = {
    url: isUrl || !form.url.trim() ? undefined : say('Give a whole http or ws URL.'),
    method: methodProblem(form.method),
    headers: sent.problem,
    status: hasResponse ? statusProblem(form.status) : undefined,
    responseHeaders: hasResponse ? received.problem : undefined,
    eventNumber:
      hasEvent && !/^[1-9]\d{0,8}$/.test(form.eventNumber.trim())
        ? say('Give a whole number from {min} to {max}.', { min: 1, max: 999_999_999 })
        : undefined,
  };
  if (!isUrl || Object.values(problems).some(Boolean)) return { problems };
  const direction = isSocket(url) ? (form.direction as 'incoming' | 'outgoing' | '') : '';
  const question = {
    url,
    method: form.method.trim(),
    headers: Object.fromEntries(groupedHeaders(sent.headers)),
    resourceType: (form.resourceType as ResourceType) || undefined,
    pageUrl: form.pageUrl.trim() ? withScheme(form.pageUrl) : undefined,
    initiator: form.initiator.trim() || undefined,
    tabId: form.tab ? Number(form.tab) : undefined,
    ...(direction ? { message: { direction, body: form.body } } : { body: form.body }),
    event: hasEvent
      ? { data: form.eventData, event: form.eventName.trim() || undefined, number: Number(form.eventNumber) }
      : undefined,
    response: hasResponse
      ? {
          status: Number(form.status),
          headers: Object.fromEntries(groupedHeaders(received.headers)),
          body: form.responseBody,
        }
      : undefined,
  };
  return { question, problems };
}
