// Runs in the page's world. Sockets stay native objects, but for those that a rule may send elsewhere; only the
// constructor and four members are wrapped.
// A registered script cannot be limited to tabs, so it starts switched on, and takes itself out again as soon as the
// worker says that no rule about sockets is on here.
import { DeferredSocket, socketUrlOf } from './deferred-socket';
import { type Exchanger, Line } from './line';
import {
  apply,
  bare,
  CustomEvent,
  construct,
  defineProperty,
  detailOf,
  dispatch,
  getOwnPropertyDescriptor,
  isKind,
  listen,
  native,
  weakGet,
  weakSet,
} from './natives';
import { type Data, NOTICE_EVENT, type Notice, OFFER_EVENT, REPORT_EVENT } from './protocol';

type Native = (...values: unknown[]) => unknown;

/** Makes the function that puts a wrapper in or takes it out. One that the page has wrapped in turn stays, idle. */
function swap(holder: object, name: string, part: 'value' | 'get', wrapper: unknown): (isOn: boolean) => void {
  const original = getOwnPropertyDescriptor(holder, name)?.[part];
  return (isOn) => {
    if (getOwnPropertyDescriptor(holder, name)?.[part] === (isOn ? original : wrapper))
      defineProperty(holder, name, bare({ [part]: isOn ? wrapper : original }));
  };
}

function install(node: Node): void {
  const NativeSocket = WebSocket;
  const { prototype } = NativeSocket;
  const bySocket = new WeakMap<WebSocket, Line>();
  const lines: Record<number, Line> = bare({});
  const deferred = new WeakMap<WebSocket, DeferredSocket>();
  const waiting: Record<number, DeferredSocket> = bare({});
  let count = 0;
  let isOn = true;
  let mayDivert = true;
  /** A deferred socket needs the wrapped members for as long as it lives. */
  let hasDeferred = false;
  let isLeaving = false;

  function eachLine(visit: (line: Line) => void): void {
    for (const number in lines) if (lines[number]) visit(lines[number]);
  }

  const exchanger: Exchanger = {
    report: (detail) => dispatch(node, new CustomEvent(REPORT_EVENT, bare({ detail, cancelable: true }))),
    onIdle(socket, isClosed) {
      if (isClosed) delete lines[socket];
      if (!isOn) rewire();
    },
  };

  function follow(socket: WebSocket, number: number, url?: string): WebSocket {
    if (!isOn || isLeaving || !isKind(native.url, socket)) return socket;
    lines[number] = new Line(socket, number, exchanger, url);
    weakSet(bySocket, socket, lines[number]);
    return socket;
  }

  /** Undefined unless the relay says that this one must wait for its destination. */
  function defer(values: unknown[], newTarget: typeof WebSocket, number: number): WebSocket | undefined {
    const url = mayDivert && !isLeaving && values.length > 0 ? socketUrlOf(values[0]) : undefined;
    if (url === undefined) return undefined;
    const facts = { socket: number, url, startedAt: Date.now() };
    if (exchanger.report({ kind: 'connect', ...facts })) return undefined;
    const one = new DeferredSocket(
      url,
      newTarget,
      (destination) => follow(construct(NativeSocket, [destination, values[1]]), number, url),
      (hasOpened) => exchanger.report({ kind: 'connected', hasOpened, ...facts }),
    );
    hasDeferred = true;
    waiting[number] = one;
    weakSet(deferred, one.socket, one);
    return one.socket;
  }

  function connect(number: number, destination: string | undefined): void {
    const one = waiting[number];
    delete waiting[number];
    one?.connect(destination);
  }

  const source = `${NativeSocket}`;
  const wrapper = new Proxy(
    NativeSocket,
    bare<ProxyHandler<typeof WebSocket>>({
      construct(target, values, newTarget) {
        const number = ++count;
        return (
          defer(values, newTarget as typeof WebSocket, number) ?? follow(construct(target, values, newTarget), number)
        );
      },
      // Libraries tell the native class from a stand-in by its text.
      get: (target, name, receiver) =>
        name === 'toString' && receiver === wrapper ? () => source : Reflect.get(target, name, receiver),
    }),
  );

  function member(name: string, part: 'value' | 'get', call: (line: Line, values: unknown[], own: Native) => unknown) {
    const handler = bare<ProxyHandler<Native>>({
      apply(target, self, values) {
        const standIn = weakGet(deferred, self) as DeferredSocket | undefined;
        if (standIn && (name === 'send' || name === 'close')) return standIn[name](values);
        const line = weakGet(bySocket, self) as Line | undefined;
        const own = () => apply(target, self, values);
        return line ? call(line, values, own) : own();
      },
    });
    return swap(prototype, name, part, new Proxy(getOwnPropertyDescriptor(prototype, name)?.[part], handler));
  }

  const swaps = [
    swap(globalThis, 'WebSocket', 'value', wrapper),
    swap(prototype, 'constructor', 'value', wrapper),
    member('send', 'value', (line, values, own) => (values.length > 0 && line.send(values[0]) ? undefined : own())),
    member('close', 'value', (line, values, own) => (line.close(values[0], values[1]) ? undefined : own())),
    member('readyState', 'get', (line) => line.readyState),
    member('bufferedAmount', 'get', (line, _, own) => (own() as number) + line.heldBytes),
  ];

  function rewire(): void {
    let isNeeded = isOn || mayDivert || hasDeferred;
    eachLine((line) => {
      isNeeded ||= !line.isIdle;
    });
    for (let at = 0; at < swaps.length; at++) swaps[at]?.(isNeeded);
  }

  function watch(): void {
    const isWatched = isOn && !isLeaving;
    eachLine((line) => {
      line.isWatched = isWatched;
      if (!isWatched) line.release();
    });
    rewire();
  }

  listen(node, NOTICE_EVENT, (event: Event) => {
    const notice = detailOf(event) as Notice<Data>;
    if (notice.kind === 'release') {
      eachLine((line) => line.release());
      for (const number in waiting) connect(+number, waiting[number]?.url);
    } else if (notice.kind === 'destination') connect(notice.socket, notice.url);
    else if (notice.kind === 'state') {
      isOn = notice.isOn;
      mayDivert = notice.mayDivert;
      watch();
    } else {
      const line = lines[notice.socket];
      if (notice.kind === 'verdict') line?.settle(notice.id, notice);
      else if (line) line.isWatched = false;
    }
  });
  // A page that is leaving would never get its verdicts, and its last messages would be lost.
  for (const type of ['pagehide', 'pageshow']) {
    listen(globalThis, type, (event: Event) => {
      if (!event.isTrusted || isLeaving === (type === 'pagehide')) return;
      isLeaving = !isLeaving;
      watch();
    });
  }
  rewire();
}

// A page that was loaded before the rule may have put a class of its own in the native one's place.
if (getOwnPropertyDescriptor(WebSocket.prototype, 'readyState')?.get) {
  const node = new Text();
  const isAccepted = !dispatchEvent(new FocusEvent(OFFER_EVENT, { relatedTarget: node, cancelable: true }));
  if (isAccepted) install(node);
}
