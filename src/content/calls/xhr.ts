// An XHR stays a native object. A claimed one is opened and never sent, and its members then answer for the call.
import { Request, weakGet, weakSet } from '../natives';
import type { Lines } from '../protocol';
import { type Swap, together, wrapMember } from '../wrapping';
import { type Calls, claimableUrlOf } from './calls';
import { XhrCall } from './xhr-call';
import { nativeXhr } from './xhr-native';

const OPENED = 1;

/** What the page has said of an XHR since its last `open`. */
interface Opened {
  method: string;
  /** Absent if it cannot be taken: it is synchronous, or has a user name. */
  url?: string;
  headers: Lines;
  isSent?: boolean;
  /** Makes the native call, while it waits for the frame to know its claims. */
  sendNow?(): void;
  call?: XhrCall;
}

/** These last through `open`. */
interface Wishes {
  mime?: string;
  /** The page has had its `upload`, and so may listen there. */
  showsUpload?: boolean;
}

const notOpened = (name: string) =>
  new DOMException(
    `Failed to execute '${name}' on 'XMLHttpRequest': The object's state must be OPENED.`,
    'InvalidStateError',
  );

function requestOf(xhr: XMLHttpRequest, { method, url = '', headers }: Opened, body: unknown, signal: AbortSignal) {
  try {
    const given = new Headers(headers);
    const type = given.get('content-type');
    if (typeof body === 'string' && type)
      given.set('content-type', type.replace(/(;\s*charset=)(?!utf-8)[^;]*/i, '$1UTF-8'));
    const credentials = xhr.withCredentials ? 'include' : 'same-origin';
    return new Request(url, { method, headers: given, body: body as BodyInit, credentials, signal });
  } catch {
    return undefined;
  }
}

/** The page may change its data as soon as `send` returns. */
function copyOf(body: unknown): unknown {
  if (body instanceof ArrayBuffer || ArrayBuffer.isView(body)) return new Blob([body as BlobPart]);
  if (body instanceof URLSearchParams) return new URLSearchParams(body);
  if (!(body instanceof FormData)) return body;
  const copy = new FormData();
  for (const [name, value] of body) copy.append(name, value);
  return copy;
}

export function wrapXhr(calls: Calls): Swap {
  if (!nativeXhr) return () => {};
  const { prototype } = XMLHttpRequest;
  const { readyState } = nativeXhr;
  const wishes = new WeakMap<object, Wishes>();
  let opens = new WeakMap<object, Opened>();
  /** From then on, the page may hold an XHR that needs the wrapped members. */
  let hasTaken = false;
  const openedOf = (xhr: object) => weakGet(opens, xhr) as Opened | undefined;
  const wishesOf = (xhr: object) => {
    if (!weakGet(wishes, xhr)) weakSet(wishes, xhr, {});
    return weakGet(wishes, xhr) as Wishes;
  };

  function send(xhr: XMLHttpRequest, opened: Opened, given: unknown, sendNatively: () => void): void {
    const { url, method } = opened;
    const body = /^(get|head)$/i.test(method) ? null : (given ?? null);
    const stopper = new AbortController();
    // Only the browser knows how to send a document.
    const isDocument = Boolean(globalThis.Document) && body instanceof Document;
    const request = url && !isDocument && calls.isClaimed(url) && requestOf(xhr, opened, body, stopper.signal);
    if (!request) {
      if (url) calls.noteNative(url, xhr);
      sendNatively();
      return;
    }
    hasTaken = true;
    opened.call = new XhrCall(xhr, stopper, wishesOf(xhr));
    opened.call.start(request, body, (carrier) => calls.make(url, request, body, carrier));
  }

  const whileTaken = (name: string, answer: (call: XhrCall, values: unknown[], own: () => unknown) => unknown) =>
    wrapMember(prototype, name, (self, values, own) => {
      const call = openedOf(self)?.call;
      return call ? answer(call, values, own) : own();
    });

  const swap = together([
    wrapMember(prototype, 'open', (self, values, own) => {
      const [method, url, isAsync, user] = values;
      const before = openedOf(self);
      const isPlain = (values.length < 3 || isAsync) && !user;
      // A listener may go on with it before `open` has returned.
      weakSet(opens, self, { method: `${method}`, url: isPlain ? claimableUrlOf(url) : undefined, headers: [] });
      try {
        own();
      } catch (error) {
        if (Object(self) === self) weakSet(opens, self, before);
        throw error;
      }
      before?.call?.supersede();
    }),
    wrapMember(prototype, 'setRequestHeader', (self, [name, value], own) => {
      const opened = openedOf(self);
      if (opened?.call || opened?.sendNow) throw notOpened('setRequestHeader');
      own();
      opened?.headers.push([`${name}`, `${value}`]);
    }),
    wrapMember(prototype, 'overrideMimeType', (self, [mime], own) => {
      own();
      wishesOf(self).mime = `${mime}`;
    }),
    wrapMember(prototype, 'upload', (self, _, own) => {
      const upload = own();
      wishesOf(self).showsUpload = true;
      return upload;
    }),
    wrapMember(prototype, 'send', (self, [given], own) => {
      const opened = openedOf(self);
      if (opened?.call || opened?.sendNow) throw notOpened('send');
      if (!opened?.url || opened.isSent || readyState(self) !== OPENED) return own();
      opened.isSent = true;
      if (calls.knows(true)) return send(self as XMLHttpRequest, opened, given, own);
      const body = copyOf(given);
      const sendNow = () => {
        opened.sendNow = undefined;
        own([body]);
      };
      opened.sendNow = sendNow;
      calls.whenKnown(() => {
        if (openedOf(self) !== opened || !opened.sendNow) return;
        opened.sendNow = undefined;
        send(self as XMLHttpRequest, opened, body, sendNow);
      });
      return undefined;
    }),
    wrapMember(prototype, 'abort', (self, _, own) => {
      const opened = openedOf(self);
      opened?.sendNow?.();
      return opened?.call ? opened.call.abort() : own();
    }),
    wrapMember(prototype, 'timeout', (self, _, own) => own() ?? openedOf(self)?.call?.watchClock(), 'set'),
    whileTaken('readyState', (call) => call.state),
    whileTaken('status', (call) => call.response?.status ?? 0),
    whileTaken('statusText', (call) => call.response?.statusText ?? ''),
    whileTaken('responseURL', (call) => call.response?.url ?? ''),
    whileTaken('response', (call) => call.value),
    // The native getters throw if the response type rules them out.
    whileTaken('responseText', (call, _, own) => own() || call.text),
    whileTaken('responseXML', (call, _, own) => own() ?? call.document),
    whileTaken(
      'getResponseHeader',
      (call, [name]) => call.headers.find(([one]) => one === `${name}`.toLowerCase())?.[1] ?? null,
    ),
    whileTaken('getAllResponseHeaders', (call) =>
      call.headers.map(([name, value]) => `${name}: ${value}\r\n`).join(''),
    ),
  ]);

  return (isOn) => {
    // What the page does while the wrappers are out is not on record.
    if (!isOn && !hasTaken) opens = new WeakMap();
    swap(isOn || hasTaken);
  };
}
