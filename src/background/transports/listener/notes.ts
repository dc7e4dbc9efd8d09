// What the log says where a listener has done less than a rule asked for.
import type { Route } from '../../../rules/exchange';

const ONLY_CALLS = 'Firefox allows that only for a page’s own fetch, asynchronous XHR and EventSource calls.';

export const A_DOWNLOAD = 'Firefox keeps a download from every rule';

export const A_CHALLENGE = 'Firefox may answer this response itself, with a login';

export const GIVEN_UP = 'the page gave it up';

export const NOTES = {
  method: `The method was not changed. ${ONLY_CALLS}`,
  requestBody: `The request’s body was not changed. ${ONLY_CALLS}`,
  spare: `No mock will answer if this request fails. ${ONLY_CALLS}`,
  status: (status: number) => `The status stayed ${status}. ${ONLY_CALLS}`,
  keptMethod: 'The redirect kept the method and the body, as Firefox does whatever the status.',
  cookiesNotSet:
    'The mock’s cookies were not set: in Firefox a redirect can set them only for the site of its tab’s page.',
  tabMoved:
    'The tab was sent to the mock’s Location, with no referrer: a redirect in Firefox would have kept the form.',
  moved: 'In Firefox this request was moved by a redirect, which the page sees.',
  away: ({ from, to }: Route) =>
    `It now has an address under ${to}, and so does what it loads by a relative address. Rules for ${from} miss those files.`,
  upload: 'The upload was not slowed: Firefox can slow only the response.',
  error: (error: string) => `It was aborted: Firefox cannot fail a request with ${error}.`,
  givenUp: 'The page gave the request up.',
  handshake: 'It was not moved: Firefox can move only the WebSockets that a page itself opens.',
  passedOn: 'It was not moved: Firefox cannot redirect a frame or a form that the site’s service worker passes on.',
  notArrived: 'The tab was sent to the new address, but no request for that came, so no other edit was made.',
  handshakeEnded: 'It was blocked instead: Firefox can neither answer nor redirect a WebSocket handshake.',
  guarded: (name: string) =>
    `The ${name} header was not changed: Firefox must be told of such an edit before the request is sent.`,
  tooLate: (what: string) => `It was too late for ${what}: Firefox lets the headers go before it shows the body.`,
  integrity:
    'The page gives an integrity hash for this file, and the browser refuses other bytes. Remove that attribute from the document with a replaceText rule.',
  cut: 'The server cut the body short. Firefox cannot fail a response that a rule has read or slowed, so the page got no error.',
  download: `Its body was left as the server sent it: ${A_DOWNLOAD}.`,
  notFollowed:
    'It failed at the redirect that Firefox needs for this rule. The call follows no redirect, or the page’s Content-Security-Policy forbids the new address.',
  notBroken: 'The stream was closed, since Firefox cannot break one off.',
  asData: (status: number) =>
    `Firefox got the mock from a data: address, with ${status === 200 ? '' : `the status 200 in place of ${status} and `}no header but its type.`,
  overReal:
    'Firefox cannot answer this request by itself, so the server was asked, for the mock to take the place of its response.',
  noWay: (method: string) =>
    `It was blocked instead: Firefox could mock this ${method} only by sending it to the server.`,
  notCarried: (status: number) =>
    `The mock was not used: Firefox cannot put it in the place of this response, whose status is ${status}.`,
  dataRefused:
    'The page refused the mock’s data: address. Reload: Firefox will then put the mock in the place of the server’s response.',
  lastWay: (status: number) =>
    `The server’s status ${status} left no other way. A page whose Content-Security-Policy forbids data: gets nothing.`,
  serverDown: (error: string, hasOtherWay: boolean) =>
    `Firefox needed a response from the server to put the mock in its place, and got none (${error}).${hasOtherWay ? ' Reload: the mock will then come from a data: address.' : ''}`,
};
