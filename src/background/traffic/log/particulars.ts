// What the log keeps of an exchange besides its entry. Few are ever looked at, and as objects each would be a hundred
// for the collector to move and trace, which cost a request more than its rules did. So its messages, but for their
// bodies, are one text.
import type { LogDetail } from '../../../commands/results';
import { snapshotOf } from '../../../engine/snapshot';
import { Body } from '../../../http/body';
import type { HeaderList } from '../../../http/headers';
import type { Message } from '../../../http/message';
import type { Exchange, Messages } from '../../../rules/exchange';
import { MESSAGE_STAGES } from '../../../rules/vocabulary';

const DROPPED = Body.unreadable('the log had no room to keep it');

type Shown = Pick<LogDetail, 'initiator' | 'pageUrl' | 'variables' | 'tags' | 'before' | 'after'>;

/** `body` is a position among the bodies. A number among the headers is that line of the message as it came. */
interface Packed {
  headers: readonly (HeaderList[number] | number)[];
  body: number;
}

/** A message as it came and as it left, which is true if that is the same. */
type Pair = [came: Packed | null, left: Packed | true | null];

/** What can be long, and many entries can share, stays out of the text. */
export interface Particulars extends Pick<Shown, 'initiator' | 'pageUrl'> {
  text: string;
  bodies: Body[];
  variables?: Shown['variables'];
}

export function pack({ context, variables, tags }: Exchange, before: Messages, after: Messages): Particulars {
  const bodies: Body[] = [];
  const packed = (message?: Message, came?: Message): Packed | undefined => {
    if (!message) return undefined;
    if (!bodies.includes(message.body)) bodies.push(message.body);
    const shorten = (line: HeaderList[number]) => {
      const at = came?.headers.indexOf(line) ?? -1;
      return at < 0 ? line : at;
    };
    return {
      ...message,
      headers: came ? message.headers.map(shorten) : message.headers,
      body: bodies.indexOf(message.body),
    };
  };
  const pairs = MESSAGE_STAGES.map((stage) => [
    packed(before[stage]),
    after[stage] === before[stage] || packed(after[stage], before[stage]),
  ]);
  return {
    text: JSON.stringify([tags, pairs]),
    bodies: bodies.map((body) => body.detached()),
    initiator: context.initiator,
    pageUrl: context.pageUrl,
    variables: variables.size > 0 ? Object.fromEntries(variables) : undefined,
  };
}

export function unpack({ text, bodies, initiator, pageUrl, variables = {} }: Particulars): Shown {
  const [tags, pairs]: [Shown['tags'], Pair[]] = JSON.parse(text);
  const shown: Shown = { initiator, pageUrl, variables, tags, before: {}, after: {} };
  for (const [at, stage] of MESSAGE_STAGES.entries()) {
    const [came, left] = pairs[at] as Pair;
    const snapshot = (one: Packed | null) => {
      const headers = one?.headers.map((line) => (typeof line === 'number' ? came?.headers[line] : line)) as HeaderList;
      return one ? snapshotOf({ ...one, headers, body: bodies[one.body] as Body }) : undefined;
    };
    shown.before[stage] = snapshot(came);
    shown.after[stage] = snapshot(left === true ? came : left);
  }
  return shown;
}

export const bodyBytesOf = ({ bodies }: Particulars): number =>
  bodies.reduce((sum, body) => sum + (body.loaded?.length ?? 0), 0);

export const withoutBodies = (particulars: Particulars): Particulars => ({
  ...particulars,
  bodies: particulars.bodies.map((body) => (body.loaded?.length ? DROPPED : body)),
});
