// The native XHR, which is the only way to the network that tells how far an upload has come.
import { bare, listen, unbound } from '../natives';
import type { Lines } from '../protocol';
import { dressed } from './dress';
import type { Carrier } from './outgoing';

const Native = globalThis.XMLHttpRequest;

/** Undefined in a service worker. */
export const nativeXhr =
  Native &&
  bare({
    open: unbound<void>(Native.prototype, 'open'),
    setRequestHeader: unbound<void>(Native.prototype, 'setRequestHeader'),
    send: unbound<void>(Native.prototype, 'send'),
    abort: unbound<void>(Native.prototype, 'abort'),
    upload: unbound<XMLHttpRequestUpload>(Native.prototype, 'upload', 'get'),
    readyState: unbound<number>(Native.prototype, 'readyState', 'get'),
  });

function responseOf(xhr: XMLHttpRequest, asked: string): Response {
  const { status, statusText, responseURL: url } = xhr;
  const lines = [...xhr.getAllResponseHeaders().matchAll(/^(.+?): (.*)$/gm)];
  const headers: Lines = lines.map(([, name = '', value = '']) => [name, value]);
  const type = new URL(url).origin === origin ? 'basic' : 'cors';
  return dressed(xhr.response, { status, statusText, headers, url, redirected: url !== asked.split('#')[0], type });
}

/** Its response arrives in one piece. */
export const uploadingCarrier =
  (onProgress: (loaded: number, total: number) => void): Carrier =>
  (url, { method, headers, body, credentials, signal }) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const xhr = new Native();
      nativeXhr.open(xhr, method, url);
      for (const [name, value] of headers as Lines) nativeXhr.setRequestHeader(xhr, name, value);
      xhr.withCredentials = credentials === 'include';
      xhr.responseType = 'arraybuffer';
      listen(nativeXhr.upload(xhr), 'progress', ({ loaded, total }: ProgressEvent) => onProgress(loaded, total));
      listen(xhr, 'load', () => resolve(responseOf(xhr, url)));
      listen(xhr, 'loadend', () => reject(new TypeError('Failed to fetch')));
      signal?.addEventListener('abort', () => nativeXhr.abort(xhr));
      nativeXhr.send(xhr, body);
    });
