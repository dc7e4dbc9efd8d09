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

export function wrapFetch(calls: Calls): Swap {
  function route(url: string, values: unknown[], own: (values?: unknown[]) => unknown, body: () => unknown): unknown {
    const [input, init] = values as [unknown, RequestInit | undefined];
    const request = calls.isHeld(url) && requestOf(values);
    if (request) return calls.hold(request, body());
    const pending = own(values) as Promise<Response>;
    if (!calls.isWatched(url)) return pending;
    // The page will be shown nothing of its response.
    const mode = init?.mode ?? (isRequest(input) && input.mode);
    if (mode === 'no-cors' && !url.startsWith(`${origin}/`)) return pending;
    return calls.watch(url, pending, () => init?.signal ?? (isRequest(input) ? input.signal : undefined));
  }

  return wrapMember(globalThis, 'fetch', (_, values, own) => {
    const [input, init] = values as [unknown, RequestInit | undefined];
    const url = values.length > 0 && claimableUrlOf(isRequest(input) ? urlOfRequest(input) : input);
    if (!url) return own();
    if (calls.knows(false)) return route(url, values, own, () => init?.body);
    // The page may change its arguments as soon as the call returns.
    const request = requestOf(values);
    if (!request) return own();
    const body = init?.body;
    return new Promise((resolve) => calls.whenKnown(() => resolve(route(url, [request], own, () => body))));
  });
}
