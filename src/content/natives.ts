// The bridge shares its world with the page, which may replace any built-in. It uses only these, taken at its start,
// so that the page can neither break it nor listen in.

export const { apply, construct, defineProperty, getOwnPropertyDescriptor, getPrototypeOf, setPrototypeOf } = Reflect;
export const {
  Blob,
  CloseEvent,
  CustomEvent,
  Event,
  EventTarget,
  MessageEvent,
  Request,
  Response,
  URL,
  Uint8Array: Bytes,
} = globalThis;
export const { isView } = ArrayBuffer;

/** An object on which nothing that the page adds to Object.prototype can be found. */
export const bare = <Fields extends object>(fields: Fields): Fields => ({ __proto__: null, ...fields });

export function unbound<Result>(prototype: object, name: string, part: 'value' | 'get' = 'value') {
  const native = getOwnPropertyDescriptor(prototype, name)?.[part];
  return (self: unknown, ...values: unknown[]): Result => apply(native, self, values);
}

export const listen = unbound<void>(EventTarget.prototype, 'addEventListener');
export const dispatch = unbound<boolean>(EventTarget.prototype, 'dispatchEvent');
export const withhold = unbound<void>(Event.prototype, 'stopImmediatePropagation');
export const detailOf = unbound<unknown>(CustomEvent.prototype, 'detail', 'get');
export const weakGet = unbound<unknown>(WeakMap.prototype, 'get');
export const weakSet = unbound<void>(WeakMap.prototype, 'set');

export const blobSize = unbound<number>(Blob.prototype, 'size', 'get');
export const blobBytes = unbound<Promise<ArrayBuffer>>(Blob.prototype, 'arrayBuffer');
export const bufferSize = unbound<number>(ArrayBuffer.prototype, 'byteLength', 'get');

/** Unlike `instanceof`, this knows a value from another frame. */
export function isKind(brandedGetter: (value: unknown) => unknown, value: unknown): boolean {
  try {
    brandedGetter(value);
    return true;
  } catch {
    return false;
  }
}

export const textSize = (text: string): number => blobSize(new Blob([text]));

const post = unbound<void>(MessagePort.prototype, 'postMessage');
const { MessageChannel } = globalThis;

/** Makes a function that runs `work` in a task of its own. Timers would crawl in a hidden tab. */
export function inNewTask(work: () => void): () => void {
  let channel: MessageChannel | undefined;
  return () => {
    if (!channel) {
      channel = new MessageChannel();
      channel.port1.onmessage = work;
    }
    post(channel.port2, 0);
  };
}
