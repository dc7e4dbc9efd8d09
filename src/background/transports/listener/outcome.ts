// A response on its way to the page: first its headers, which can go only once, and then its body.
import { type HeaderList, headerValue, headerValues, mergeHeaders } from '../../../http/headers';
import type { HttpResponse } from '../../../http/message';
import { hasNoBody, isRedirect } from '../../../http/status';
import { LISTENER } from '../../../plan/transports';
import { headersFrom } from '../header-lines';
import type { Shaping } from './body-filter';
import { type Answer, type Details, editedNames, linesWith } from './details';
import type { Leg } from './leg';
import { NOTES } from './notes';
import { asData, carries, takesData, withoutBody } from './stand-ins';

const POLICY = 'content-security-policy';
/** A page's process keeps its own copies of these, edited bodies and all. */
const KEPT_IN_MEMORY = /^(script|stylesheet|image|font)$/;

/**
 * Firefox would store the edited headers, and they would outlive their rule. Where a rule has its own Cache-Control,
 * that stands, and the stored copy is made unusable.
 */
const unstored = (headers: HeaderList, names: string[]) =>
  mergeHeaders(
    headers,
    names.includes('cache-control')
      ? { Vary: '*', ...(!names.includes('etag') && { ETag: null }) }
      : { 'Cache-Control': 'no-store' },
  );

export class Outcome {
  readonly came: Omit<HttpResponse, 'body'>;
  /** The headers that the page has got, once it has. */
  sent?: HeaderList;

  /** `leadFor` gives what is to be injected into a document with these headers. */
  constructor(
    private readonly leg: Leg,
    private readonly details: Details,
    private readonly leadFor: (headers: HeaderList) => Shaping['lead'],
  ) {
    const { statusCode: status = 0, statusLine = '', responseHeaders } = details;
    this.came = {
      status,
      statusText: statusLine.replace(/^\S+ \d+ ?/, ''),
      headers: headersFrom(responseHeaders, true),
    };
  }

  /** The listener's answer. With `keepsBody`, the body stays in the leg's filter. */
  send(wanted: HeaderList, keepsBody = false): Answer {
    const { leg, came, details } = this;
    const added = headerValues(wanted, POLICY).filter((line) => !headerValues(came.headers, POLICY).includes(line));
    const isAdded = headerValues(wanted, POLICY).length > headerValues(came.headers, POLICY).length;
    const isAllowed = (header: string) => LISTENER.canEditHeader('response', { header, operation: 'set' });
    const names = editedNames(came.headers, wanted).filter(isAllowed);
    const isOwn = ([name]: HeaderList[number]) => names.includes(name.toLowerCase());
    const policies = isAdded ? added.map((line) => [POLICY, line] as const) : [];
    const sent = [...came.headers.filter((line) => !isOwn(line)), ...wanted.filter(isOwn), ...policies];
    this.sent = sent;

    const hasBody = !hasNoBody(came.status, details.method) && !isRedirect({ ...came, headers: sent });
    if (hasBody) leg.shaping.lead = this.leadFor(sent);
    const isFiltered = hasBody && (keepsBody || leg.shaping.lead || leg.shaping.bytesPerSecond);
    const filter = isFiltered ? leg.body : undefined;
    if (!keepsBody) filter?.pass();
    const mayLinger = keepsBody && KEPT_IN_MEMORY.test(leg.facts.resourceType);
    if (names.length + policies.length === 0 && !mayLinger) return undefined;
    const headers = headerValue(sent, 'cache-control')?.includes('no-store') ? sent : unstored(sent, names);
    const lines = linesWith(
      details.responseHeaders ?? [],
      headers,
      editedNames(came.headers, headers).filter(isAllowed),
    );
    return { responseHeaders: [...lines, ...linesWith([], policies, [POLICY])] };
  }

  /** Puts a mock in the place of the response. Gives nothing if that cannot be done. */
  mock(mock: HttpResponse, note: (text: string) => void): { answer: Answer } | undefined {
    const { leg, came } = this;
    const simple = withoutBody(leg, mock);
    if (simple) return { answer: simple };
    const isCarried = carries(leg, came.status, mock);
    if (!isCarried && takesData(leg)) {
      note(NOTES.asData(mock.status));
      return { answer: asData(mock) };
    }
    // A call with the wrong status and the mock's body is nearer to the mock than the server's response is.
    if (!isCarried && (leg.facts.resourceType !== 'xmlhttprequest' || hasNoBody(came.status, 'GET'))) {
      note(NOTES.notCarried(came.status));
      return undefined;
    }
    if (mock.status !== came.status) note(NOTES.status(came.status));
    const answer = this.send(mock.headers, true);
    leg.body.replace(mock.body.bytes);
    return { answer };
  }
}
