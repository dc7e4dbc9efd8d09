// What a session tells the browser to pause. The worker then lets go of whatever no claim covers.
import type { Protocol } from 'devtools-protocol';
import { fetchPatternOf, mergeClaims } from '../../../plan/claims';
import { outside } from '../../../plan/other-origins';
import type { Claim } from '../../../plan/types';
import { WILD } from '../../../rules/url-globs';

/** The browser tries each for every request, and 400 that begin with a wildcard add a twentieth to a mock's time. */
const MOST_PATTERNS = 40;

export interface Net {
  claims: Claim[];
  /** Pause every claim at its request. */
  isEarly: boolean;
  /** Pause the requests to other origins too, as origin-header.ts explains. */
  catchesHops: boolean;
  /** Pause every document, so that linked files can be read before it loads. */
  holdsDocuments?: boolean;
  /** The session's own, if it is known for sure. */
  origin?: string;
}

export function patternsOf({
  claims,
  isEarly,
  catchesHops,
  holdsDocuments,
  origin = '',
}: Net): Protocol.Fetch.RequestPattern[] {
  if (claims.length === 0) return [];
  const mayBeOwn = ({ glob }: Claim) => {
    const [start = ''] = glob.split(WILD, 1);
    return start.startsWith(`${origin}/`) || `${origin}/`.startsWith(start);
  };
  const needed = catchesHops ? claims.filter((claim) => origin && mayBeOwn(claim)) : claims;
  const at = (requestStage: Protocol.Fetch.RequestStage, some: Claim[]) =>
    mergeClaims(
      some.map(({ glob }) => glob),
      MOST_PATTERNS,
    ).map((glob) => ({ urlPattern: fetchPatternOf(glob), requestStage }));
  return [
    ...at(
      'Request',
      needed.filter(({ stage }) => isEarly || stage === 'request'),
    ),
    ...at(
      'Response',
      needed.filter(({ stage }) => !isEarly && stage === 'response'),
    ),
    ...(holdsDocuments ? [{ resourceType: 'Document' } as const] : []),
    ...(catchesHops ? outside(origin).map((urlPattern) => ({ urlPattern })) : []),
  ];
}
