// A message travels from the bridge (the page's world) over the relay (the extension's world in that page) to the
// worker, and its verdict comes back the same way. The bridge knows no rule, and the relay only which
// addresses to ask about.

export const SOCKETS_PORT = 'sockets';
/** The one event that is sent in the open: the bridge hands the relay a private node to talk over. */
export const OFFER_EVENT = 'sluice-offer';
export const REPORT_EVENT = 'report';
export const NOTICE_EVENT = 'notice';

/** Built by vite.config.ts. */
export const SCRIPT_FILES = { relay: 'content/relay.js', bridge: 'content/bridge.js' };
/** The same, for frames alone: in a top-level page they do nothing at all. */
export const FRAME_SCRIPT_FILES = { relay: 'content/frame-relay.js', bridge: 'content/frame-bridge.js' };

/** Runs before the relay where a rule may send a socket elsewhere. Until the worker has said which, each must wait. */
export const DIVERTING_FILE = 'content/diverting.js';

/** A larger message is not shown to the rules: as Base64 it would come near what a port can carry. */
export const MESSAGE_BYTES = 16 * 2 ** 20;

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
  /** The page wants to open it. The relay cancels this event if the socket must wait for its destination. */
  | { kind: 'connect' }
  | { kind: 'connected'; hasOpened: boolean }
  | { kind: 'close'; code: number; reason: string };

export type Report<Payload> = Happening<Payload> & { socket: number; url: string; startedAt: number };

export type Verdict<Payload> = { action: 'pass' | 'drop' } | { action: 'replace' | 'reply'; data: Payload };

export type Notice<Payload> =
  | ({ kind: 'verdict'; socket: number; id: number } & Verdict<Payload>)
  /** No rule can match this socket, until the next `state`. */
  | { kind: 'unwatch'; socket: number }
  /** `isOn` is about messages. `diverted` has regexes for the sockets to ask about, and goes no further than the relay. */
  | { kind: 'state'; isOn: boolean; mayDivert: boolean; diverted?: string[] }
  /** With no `url`, it fails. */
  | { kind: 'destination'; socket: number; url?: string }
  /** No verdict will come for what is waiting. */
  | { kind: 'release' };

/** What the relay leaves in its own world, for the worker to call when the rules change. */
export interface RelayGlobal {
  refreshSluiceRelay?: () => Promise<void>;
  sluiceMayDivert?: boolean;
}
