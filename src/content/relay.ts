// Runs in the extension's world of a frame, which the page cannot reach into.
import {
  BRIDGE_PORTS,
  type Data,
  type Direction,
  NEEDS,
  NOTICE_EVENT,
  OFFER_EVENT,
  REPORT_EVENT,
  type RelayGlobal,
  type Report,
  SIEVE_EVENT,
  type ToBridge,
} from './protocol';
import { Court } from './relay/court';
import { Detours } from './relay/detours';
import { type Connect, Relay } from './relay/relay';

const world = globalThis as RelayGlobal & { cloneInto?<Value>(value: Value, realm: object): Value };

/** In Firefox neither world may read the other's objects, or its bytes, so they cross as copies. */
const into = <Value>(realm: object, value: Value): Value =>
  world.cloneInto && typeof value === 'object' ? world.cloneInto(value, realm) : value;

const connect: Connect = (hear, onLost) => {
  // The extension has been updated or switched off, and this script is an orphan.
  if (!chrome.runtime?.id) return undefined;
  const port = chrome.runtime.connect({ name: self === top ? BRIDGE_PORTS.top : BRIDGE_PORTS.frame });
  port.onMessage.addListener(hear);
  port.onDisconnect.addListener(() => {
    void chrome.runtime?.lastError;
    onLost();
  });
  return { post: (message) => port.postMessage(message), close: () => chrome.runtime?.id && port.disconnect() };
};

function serve(node: EventTarget): void {
  const tell = (detail: ToBridge) =>
    void node.dispatchEvent(new CustomEvent(NOTICE_EVENT, { detail: into(window, detail) }));
  const relay = new Relay(connect, tell, world.sluiceMay, (ends) => [new Detours(ends), new Court(ends, world)]);
  const on = <Detail>(type: string, handle: (detail: Detail, event: Event) => unknown) =>
    node.addEventListener(type, (event) => handle(into(globalThis, (event as CustomEvent).detail), event));
  on<Report<Data>>(REPORT_EVENT, (report) => relay.report(report));
  for (const need of NEEDS) on<string>(need, (url, event) => relay.covers(need, url) && event.preventDefault());
  on<string>(SIEVE_EVENT, (asked, event) => {
    const [head = '', socket, direction] = /^(\d+) (incoming|outgoing) /.exec(asked) ?? [];
    if (relay.mayMatch(Number(socket), direction as Direction, asked.slice(head.length))) event.preventDefault();
  });
  on('ready', () => relay.start());
  // The browser closes the ports of a page that goes into the back/forward cache, and does not say so.
  addEventListener('pageshow', ({ persisted, isTrusted }) => {
    if (!persisted || !isTrusted) return;
    relay.hangUp();
    void relay.refresh();
  });
  world.refreshSluiceRelay = () => relay.refresh();
}

// The bridge runs right after this script, before the page's first. Only that one offer is taken.
if (!world.refreshSluiceRelay) {
  world.refreshSluiceRelay = async () => {};
  const accept = (event: Event) => {
    const node = (event as FocusEvent).relatedTarget;
    if (!node) return;
    event.preventDefault();
    serve(node);
  };
  addEventListener(OFFER_EVENT, accept, { once: true, capture: true });
}
