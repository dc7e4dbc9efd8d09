import { construct, isKind, Request, unbound } from '../natives';
import { type Swap, wrapMember } from '../wrapping';
import { type Calls, claimableUrlOf } from './calls';

const urlOfRequest = unbound<string>(Request.prototype, 'url', 'get');

const isRequest = (input: unknown): input is Request => typeof input === 'object' && isKind(urlOfRequest, input);

/** Undefined for arguments that the native call must refuse in its own words. */
function requestOf(values: unknown[]): Request | undefined {
  try {
    return construct(Request, values);
  } catch {
    return undefined;
  }
}

function urlIn(values: unknown[]): string | undefined {
  const input = values[0];
  return values.length > 0 ? claimableUrlOf(isRequest(input) ? urlOfRequest(input) : input) : undefined;
}

export function wrapFetch(calls: Calls): Swap {
  function watch(pending: unknown, url: string | undefined, values: unknown[]): unknown {
    if (!url || !calls.isWatched(url)) return pending;
    const [input, init] = values as [unknown, RequestInit | undefined];
    // The page will be shown nothing of its response.
    const mode = init?.mode ?? (isRequest(input) && input.mode);
    if (mode === 'no-cors' && !url.startsWith(`${origin}/`)) return pending;
    const signalOf = () => init?.signal ?? (isRequest(input) ? input.signal : undefined);
    return calls.watch(url, pending as Promise<Response>, signalOf);
  }

  function route(url: string, values: unknown[], own: (values?: unknown[]) => unknown, body: () => unknown): unknown {
    const request = calls.isHeld(url) && requestOf(values);
    return request ? calls.hold(request, body()) : watch(own(values), url, values);
  }

  return wrapMember(globalThis, 'fetch', (_, values, own) => {
    // The request need not wait for its address to be parsed.
    if (!calls.mayHold) return watch(own(), urlIn(values), values);
    const url = urlIn(values);
    if (!url) return own();
    const init = values[1] as RequestInit | undefined;
    if (calls.knows(false)) return route(url, values, own, () => init?.body);
    // The page may change its arguments as soon as the call returns.
    const request = requestOf(values);
    if (!request) return own();
    const body = init?.body;
    return new Promise((resolve) => calls.whenKnown(() => resolve(route(url, [request], own, () => body))));
  });
}
