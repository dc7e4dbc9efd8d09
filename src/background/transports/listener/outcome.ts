// A response on its way to the page: first its headers, which can go only once, and then its body.
import { type HeaderList, headerValue, headerValues, mergeHeaders } from '../../../http/headers';
import type { HttpResponse } from '../../../http/message';
import { hasNoBody, isRedirect } from '../../../http/status';
import { statedLength } from '../../traffic/bodies';
import { headersFrom } from '../header-lines';
import type { Shaping } from './body-filter';
import { type Answer, type Details, editedNames, isDocument, isGuarded, linesWith } from './details';
import type { Leg } from './leg';
import { NOTES } from './notes';
import { asData, carries, needsCors, takesData, withoutBody } from './stand-ins';

const POLICY = 'content-security-policy';
/** A page's process keeps its own copies of these, edited bodies and all. */
const KEPT_IN_MEMORY = /^(script|stylesheet|image|font)$/;

/**
 * Firefox would store the edited headers, and they would outlive their rule. Where a rule has its own Cache-Control,
 * that stands, and the stored copy is made stale and impossible to revalidate. `Vary: *` would break the Cache API.
 */
function unstored(headers: HeaderList, names: string[]): HeaderList {
  if (headerValue(headers, 'cache-control')?.includes('no-store')) return headers;
  if (!names.includes('cache-control')) return mergeHeaders(headers, { 'Cache-Control': 'no-store' });
  const spoiling = Object.entries({ Age: `${2 ** 31 - 1}`, ETag: null, 'Last-Modified': null });
  return mergeHeaders(headers, Object.fromEntries(spoiling.filter(([name]) => !names.includes(name.toLowerCase()))));
}

/** A listener may add a policy, and change none. */
function addedPolicies(came: HeaderList, wanted: HeaderList): HeaderList {
  const [before = [], after = []] = [came, wanted].map((headers) => headerValues(headers, POLICY));
  const added = after.length > before.length ? after.filter((line) => !before.join().includes(line)) : [];
  return added.map((line) => [POLICY, line]);
}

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

  /** Firefox may ask for a login, and make the request again. A filter would be left in the way of that response. */
  get isChallenge(): boolean {
    const { status, headers } = this.came;
    const isAnonymous = () => needsCors(this.leg) && !headerValue(headers, 'access-control-allow-credentials');
    const name = status === 401 && !isAnonymous() ? 'www-authenticate' : status === 407 && 'proxy-authenticate';
    return name !== false && headerValues(headers, name).some((line) => /^(basic|digest|ntlm|negotiate)\b/i.test(line));
  }

  /** The listener's answer. With `keepsBody`, the body stays in the leg's filter. */
  send(wanted: HeaderList, keepsBody = false): Answer {
    const { leg, came, details } = this;
    const names = editedNames(came.headers, wanted).filter((name) => !isGuarded(name));
    const isEdited = ([name]: HeaderList[number]) => names.includes(name.toLowerCase());
    const policies = wanted === came.headers ? [] : addedPolicies(came.headers, wanted);
    const sent =
      names.length + policies.length === 0
        ? came.headers
        : [...came.headers.filter((line) => !isEdited(line)), ...wanted.filter(isEdited), ...policies];
    this.sent = sent;

    const hasBody =
      !hasNoBody(came.status, details.method) && !isRedirect({ ...came, headers: sent }) && !this.isChallenge;
    if (hasBody)
      Object.assign(leg.shaping, {
        length: statedLength(came.headers),
        isAllOrNothing: details.type === 'script',
        awaitsEnd: isDocument(details),
        lead: this.leadFor(sent),
      });
    const filter = hasBody && (keepsBody || leg.shaping.lead || leg.shaping.bytesPerSecond) ? leg.body : undefined;
    if (!keepsBody) filter?.pass();

    const mayOutlive = names.length + policies.length > 0 || (keepsBody && KEPT_IN_MEMORY.test(leg.facts.resourceType));
    if (!mayOutlive) return undefined;
    const headers = unstored(sent, names);
    const changed = editedNames(came.headers, headers).filter((name) => !isGuarded(name));
    const lines = linesWith(details.responseHeaders ?? [], headers, changed);
    return { responseHeaders: [...lines, ...linesWith([], policies, [POLICY])] };
  }

  /** Puts a mock in the place of the response. Gives nothing if that cannot be done. */
  mock(mock: HttpResponse, note: (text: string) => void): { answer: Answer } | undefined {
    const { leg, came } = this;
    const simple = withoutBody(leg, mock);
    if (simple) return { answer: simple };
    const isCarried = carries(leg, came.status, mock);
    if (!isCarried && takesData(leg)) {
      note(`${NOTES.asData(mock.status)} ${NOTES.lastWay(came.status)}`);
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
