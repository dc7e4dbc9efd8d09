// Sockets stay native objects, but for those that a rule may send elsewhere; only the constructor and four members are wrapped.
import { bare, construct, getOwnPropertyDescriptor, isKind, weakGet, weakSet } from '../natives';
import type { Data, Link, SocketNotice, State } from '../protocol';
import { together, wrapClass, wrapMember } from '../wrapping';
import { DeferredSocket, socketUrlOf } from './deferred-socket';
import { type Exchanger, Line } from './line';
import { native } from './native';

export function wrapSockets(link: Link) {
  const NativeSocket = WebSocket;
  const { prototype } = NativeSocket;
  const bySocket = new WeakMap<WebSocket, Line>();
  const lines: Record<number, Line> = bare({});
  const deferred = new WeakMap<WebSocket, DeferredSocket>();
  const waiting: Record<number, DeferredSocket> = bare({});
  // A page that was loaded before the rule may have put a class of its own in the native one's place.
  const isNative = Boolean(getOwnPropertyDescriptor(prototype, 'readyState')?.get);
  let count = 0;
  let isOn = false;
  let mayDivert = false;
  /** A deferred socket needs the wrapped members for as long as it lives. */
  let hasDeferred = false;

  function eachLine(visit: (line: Line) => void): void {
    for (const number in lines) if (lines[number]) visit(lines[number]);
  }

  const exchanger: Exchanger = {
    report: link.report,
    mayMatch: link.mayMatch,
    onIdle(socket, isClosed) {
      if (isClosed) delete lines[socket];
      if (!isOn) rewire();
    },
  };

  function follow(socket: WebSocket, number: number, url?: string): WebSocket {
    if (!isOn || !isKind(native.url, socket)) return socket;
    lines[number] = new Line(socket, number, exchanger, url);
    weakSet(bySocket, socket, lines[number]);
    return socket;
  }

  /** Undefined unless this one must wait for its destination. */
  function defer(values: unknown[], newTarget: typeof WebSocket, number: number): WebSocket | undefined {
    const url = mayDivert && values.length > 0 ? socketUrlOf(values[0]) : undefined;
    if (url === undefined || !link.covers('diverted', url)) return undefined;
    const facts = { socket: number, url, startedAt: Date.now() };
    const one = new DeferredSocket(
      url,
      newTarget,
      (destination) => follow(construct(NativeSocket, [destination, values[1]]), number, url),
      (hasOpened) => link.report({ kind: 'connected', hasOpened, ...facts }),
    );
    hasDeferred = true;
    waiting[number] = one;
    weakSet(deferred, one.socket, one);
    link.report({ kind: 'connect', ...facts });
    return one.socket;
  }

  function connect(number: number, destination: string | undefined): void {
    const one = waiting[number];
    delete waiting[number];
    one?.connect(destination);
  }

  const member = (name: string, call: (line: Line, values: unknown[], own: () => unknown) => unknown) =>
    wrapMember(prototype, name, (self, values, own) => {
      const standIn = weakGet(deferred, self) as DeferredSocket | undefined;
      if (standIn && (name === 'send' || name === 'close')) return standIn[name](values);
      const line = weakGet(bySocket, self) as Line | undefined;
      return line ? call(line, values, own) : own();
    });

  const swap = together([
    wrapClass('WebSocket', NativeSocket, (values, newTarget) => {
      const number = ++count;
      return defer(values, newTarget, number) ?? follow(construct(NativeSocket, values, newTarget), number);
    }),
    member('send', (line, values, own) => (values.length > 0 && line.send(values[0]) ? undefined : own())),
    member('close', (line, values, own) => (line.close(values[0], values[1]) ? undefined : own())),
    member('readyState', (line) => line.readyState),
    member('bufferedAmount', (line, _, own) => (own() as number) + line.heldBytes),
  ]);

  function rewire(): void {
    let isNeeded = isOn || mayDivert || hasDeferred;
    eachLine((line) => {
      isNeeded ||= !line.isIdle;
    });
    swap(isNeeded && isNative);
  }

  return {
    follow({ messages, diverted }: State): void {
      isOn = messages;
      mayDivert = diverted;
      eachLine((line) => {
        line.isWatched = isOn;
        if (!isOn) line.release();
      });
      rewire();
    },
    hear(notice: SocketNotice<Data>): void {
      const line = lines[notice.socket];
      if (notice.kind === 'destination') connect(notice.socket, notice.url);
      else if (notice.kind === 'verdict') line?.settle(notice.id, notice);
      else if (line) line.isWatched = false;
    },
    release(): void {
      eachLine((line) => line.release());
      for (const number in waiting) connect(+number, waiting[number]?.url);
    },
  };
}
