// Carries the bridge's reports to the worker. The page cannot reach into this world.
import {
  type Data,
  MESSAGE_BYTES,
  NOTICE_EVENT,
  type Notice,
  OFFER_EVENT,
  type Packed,
  REPORT_EVENT,
  type RelayGlobal,
  type Report,
  SOCKETS_PORT,
} from './protocol';

async function pack(data: Data): Promise<Packed> {
  if (typeof data === 'string') return data.length > MESSAGE_BYTES ? {} : { text: data };
  if (('size' in data ? data.size : data.byteLength) > MESSAGE_BYTES) return {};
  const bytes = new Uint8Array('size' in data ? await data.arrayBuffer() : data);
  let binary = '';
  for (let at = 0; at < bytes.length; at += 8192)
    binary += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + 8192));
  return { base64: btoa(binary) };
}

function unpack({ text, base64 = '' }: Packed): Data {
  if (text !== undefined) return text;
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes.buffer;
}

const world = globalThis as RelayGlobal;

class Relay {
  private diverted = world.sluiceMayDivert ? [/^/] : [];
  private port?: chrome.runtime.Port;
  /** Reading a Blob takes time, and no report may overtake it. */
  private last = Promise.resolve();
  private readonly asking: (() => void)[] = [];

  constructor(private readonly node: EventTarget) {
    node.addEventListener(REPORT_EVENT, (event) => {
      const report = (event as CustomEvent<Report<Data>>).detail;
      if (report.kind === 'connect') {
        if (!this.diverted.some((pattern) => pattern.test(report.url))) return;
        event.preventDefault();
      }
      this.last = this.last.then(() => this.forward(report)).catch(() => this.hangUp());
    });
    // The browser closes the ports of a page that goes into the back/forward cache, and does not say so.
    addEventListener('pageshow', ({ persisted, isTrusted }) => {
      if (!persisted || !isTrusted) return;
      this.hangUp();
      void this.refresh();
    });
  }

  /** Asks whether a rule about sockets is on here. Resolves once the bridge has the answer, or none will come. */
  refresh(): Promise<void> {
    return new Promise((resolve) => {
      this.asking.push(resolve);
      this.post({ kind: 'hello' });
    });
  }

  private async forward(report: Report<Data>): Promise<void> {
    this.post(report.kind === 'message' ? { ...report, data: await pack(report.data) } : report);
  }

  private post(message: Report<Packed> | { kind: 'hello' }): void {
    try {
      this.port ??= this.connect();
      this.port.postMessage(message);
    } catch {
      this.hangUp();
      // The extension has been updated or switched off, and this script is an orphan.
      if (!chrome.runtime?.id) this.tell({ kind: 'state', isOn: false, mayDivert: false });
    }
  }

  private connect(): chrome.runtime.Port {
    const port = chrome.runtime.connect({ name: SOCKETS_PORT });
    port.onMessage.addListener((notice: Notice<Packed>) => {
      if (notice.kind !== 'state')
        return this.tell('data' in notice ? { ...notice, data: unpack(notice.data) } : notice);
      const { diverted = [], ...state } = notice;
      this.diverted = diverted.map((source) => new RegExp(source));
      this.tell(state);
      this.asking.shift()?.();
      if (!state.isOn && !state.mayDivert && this.asking.length === 0) this.hangUp();
    });
    port.onDisconnect.addListener(() => {
      void chrome.runtime?.lastError;
      if (this.port === port) this.hangUp();
    });
    return port;
  }

  /** The next report connects again, which wakes a worker that has been stopped. */
  private hangUp(): void {
    const { port } = this;
    this.port = undefined;
    if (chrome.runtime?.id) port?.disconnect();
    this.tell({ kind: 'release' });
    for (const resolve of this.asking.splice(0)) resolve();
  }

  private tell(detail: Notice<Data>): void {
    this.node.dispatchEvent(new CustomEvent(NOTICE_EVENT, { detail }));
  }
}

// The bridge runs right after this script, before the page's first. Only that one offer is taken.
if (!world.refreshSluiceRelay) {
  world.refreshSluiceRelay = async () => {};
  const accept = (event: Event) => {
    const node = (event as FocusEvent).relatedTarget;
    if (!node) return;
    event.preventDefault();
    const relay = new Relay(node);
    world.refreshSluiceRelay = () => relay.refresh();
    void relay.refresh();
  };
  addEventListener(OFFER_EVENT, accept, { once: true, capture: true });
}
