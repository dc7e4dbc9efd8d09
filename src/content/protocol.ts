// A report travels from the bridge (the page's world) over the relay (the extension's world in that page) to the
// worker, and a notice comes back the same way. The bridge knows no rule, and the relay only which addresses to ask about.

/** The browser does not say which frame of a prerendered page is its top. */
export const BRIDGE_PORTS = { top: 'bridge', frame: 'frame-bridge' };
/** The one event that is sent in the open: the bridge hands the relay a private node to talk over. */
export const OFFER_EVENT = 'sluice-offer';
export const REPORT_EVENT = 'report';
export const SIEVE_EVENT = 'sieve';
export const NOTICE_EVENT = 'notice';
/** The debugger adds this to a response whose rest the bridge is to take over. The bridge takes it off again. */
export const TICKET_HEADER = 'x-sluice-ticket';

/** Built by vite.config.ts. */
export const SCRIPT_FILES = { relay: 'content/relay.js', bridge: 'content/bridge.js' };
/** The same, for frames alone: in a top-level page they do nothing at all. */
export const FRAME_SCRIPT_FILES = { relay: 'content/frame-relay.js', bridge: 'content/frame-bridge.js' };
export const JUDGE_FILE = 'content/judge.js';

/** What a frame can be asked to hand over: plan/types.ts has their meanings. */
export const NEEDS = ['messages', 'diverted', 'held', 'streamed', 'watched'] as const;
export type Need = (typeof NEEDS)[number];
/** Runs before the relay where a rule may have this need. Until the worker has said more, every address counts. */
export const fileOfNeed = (need: Need): string => `content/may-${need}.js`;

/** Each pattern is the texts that a URL has in this order, with anything between them. */
export type Claims = Record<Need, string[][]>;

/** More is not shown to the rules: as Base64 it would come near what a port can carry. */
export const MESSAGE_BYTES = 16 * 2 ** 20;
export const BODY_BYTES = 40 * 2 ** 20;

export type Direction = 'incoming' | 'outgoing';
export type Data = string | ArrayBuffer | Blob;

/** Data on its way through a port, which carries only JSON. With neither field, it was too large. */
export interface Packed {
  text?: string;
  base64?: string;
}

export type Happening<Payload> =
  | { kind: 'message'; id: number; direction: Direction; data: Payload }
  | { kind: 'open' | 'error' }
  /** Its handshake has begun, which leaves time to learn which of its messages matter. */
  | { kind: 'made' }
  /** The page wants to open it, and it waits for its destination. */
  | { kind: 'connect' }
  | { kind: 'connected'; hasOpened: boolean }
  | { kind: 'close'; code: number; reason: string };

export type SocketReport<Payload> = Happening<Payload> & { socket: number; url: string; startedAt: number };

export type Verdict<Payload> = { action: 'pass' | 'drop' } | { action: 'replace' | 'reply'; data: Payload };

export type SocketNotice<Payload> = { socket: number } & (
  | ({ kind: 'verdict'; id: number } & Verdict<Payload>)
  /** No rule can match this socket, until the next `state`. */
  | { kind: 'unwatch' }
  /** With no `url`, it fails. */
  | { kind: 'destination'; url?: string }
);

export type Lines = [name: string, value: string][];

export interface Asked {
  url: string;
  method: string;
  headers: Lines;
  mode: RequestMode;
  credentials: RequestCredentials;
  redirect: RequestRedirect;
  keepalive: boolean;
  referrer: string;
  referrerPolicy: ReferrerPolicy;
  /** A `stream` can be sent only once, and never read. */
  body: 'none' | 'some' | 'stream';
}

export interface Head {
  status: number;
  statusText: string;
  headers: Lines;
  url: string;
  redirected: boolean;
  type: ResponseType;
}

/** Why a body was not read. */
export type Gap = 'large' | 'endless' | 'noJson' | 'cut';

export type CallEvent<Payload> =
  /** A small text comes along. */
  | { kind: 'call'; asked: Asked; data?: Payload }
  /** Unless it `waits`, the page has it already. */
  | { kind: 'response'; head: Head; waits: boolean; ticket?: string }
  | { kind: 'body'; data?: Payload; gap?: Gap }
  | { kind: 'chunk'; data: Payload }
  | { kind: 'ended'; isClean: boolean }
  | { kind: 'failure' | 'abort' };

export interface Sending<Payload> {
  kind: 'send';
  /** Whether the response must wait for its `answer`. */
  waits: boolean;
  /** Absent if it goes as the page made it. `without` names headers. */
  changes?: { url: string; method: string; without: string[]; hasBody: boolean };
  /** A new body. */
  data?: Payload;
  /** The relay makes it, out of the page's sight. */
  detour?: Pick<Asked, 'credentials' | 'keepalive' | 'referrerPolicy'>;
}

export interface Answer<Payload> {
  kind: 'answer';
  /** Absent if it stays the server's. */
  head?: Head;
  /** The body is the server's; is `data`; comes in chunks; or goes to the worker in chunks, and comes back so. */
  source: 'server' | 'data' | 'fed' | 'filtered';
  data?: Payload;
  bytesPerSecond?: number;
  /** Its chunks come from the relay, and go on coming if the worker stops. */
  isRelayed?: boolean;
}

export type CallOrder<Payload> =
  | Sending<Payload>
  | Answer<Payload>
  | { kind: 'read'; of: 'request' | 'response'; limit: number; onlyJson: boolean; patienceMs?: number }
  /** `replaces` counts the server's bytes that it stands for. */
  | { kind: 'chunk'; data: Payload; replaces: number }
  | { kind: 'end'; how: 'close' | 'hang' | 'error' }
  | { kind: 'fail' };

type CallReport<Payload> = CallEvent<Payload> & { call: number };
export type CallNotice<Payload> = CallOrder<Payload> & { call: number };

export type Report<Payload> =
  SocketReport<Payload> | CallReport<Payload> | { kind: 'reply'; question: number; isAwaited: boolean };

export type Notice<Payload> =
  | SocketNotice<Payload>
  | CallNotice<Payload>
  /** Does a call await a response from this address? With none, from any. */
  | { kind: 'question'; question: number; url?: string }
  /** No notice will come for what is waiting. */
  | { kind: 'release' };

/** Which needs there are. Until it `isKnown`, those are the ones that there may be. */
export type State = Record<Need | 'isKnown', boolean>;

/** The bridge's end of the relay. */
export interface Link {
  report(report: Report<Data>): void;
  covers(need: Need, url: string): boolean;
  /** Whether a rule may match a message with this text. */
  mayMatch(socket: number, direction: Direction, text: string): boolean;
}

export type ToBridge = Notice<Data> | { kind: 'state'; state: State };

/** Only a message that fits one of its direction's patterns can match a rule. */
export type Sieve = { kind: 'sieve'; socket: number } & Record<Direction, string[][]>;

/** Lets the relay settle a busy socket's messages. `programs` is JSON. */
export interface Warrant {
  kind: 'warrant';
  socket: number;
  programs: string;
  context: object;
  limitMiB: number;
}

/** A message that the relay has settled, for the log. */
export interface Ruling {
  socket: number;
  time: number;
  direction: Direction;
  text: string;
  verdict: { action: 'pass' | 'drop' | 'replace' | 'reply'; text?: string };
  hits: { rulesetId: string; id: string; part?: string }[];
  notes: string[];
}

export type ToRelay = Notice<Packed> | Warrant | Sieve | { kind: 'claims'; claims: Claims } | { kind: 'pong' };
export type ToWorker = Report<Packed> | { kind: 'hello' | 'ping' } | { kind: 'rulings'; rulings: Ruling[] };

/** Resolves to nothing for a message that only the worker can settle. */
export type Judge = (direction: Direction, text: string) => Promise<Omit<Ruling, 'socket'> | undefined>;

/** What the scripts of the relay's world leave there for each other, and for the worker to call when the rules change. */
export interface RelayGlobal {
  refreshSluiceRelay?: () => Promise<void>;
  sluiceMay?: Partial<Record<Need, boolean>>;
  makeSluiceJudge?: (warrant: Warrant, url: string) => Judge;
}
