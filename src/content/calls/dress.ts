// A Response that a script makes has no address, and headers that can be changed. These look as the network's do.
import { Response, weakGet, weakSet } from '../natives';
import type { Head } from '../protocol';
import { type Member, wrapMember } from '../wrapping';

interface Look {
  head: Head;
  signal?: AbortSignal;
}

const looks = new WeakMap<object, Look>();
const frozen = new WeakMap<object, true>();
let isWrapped = false;

function wear(response: Response, look: Look): Response {
  weakSet(looks, response, look);
  weakSet(frozen, response.headers, true);
  return response;
}

/** They go in with the first such response, and stay for as long as the page may hold one. */
function wrapMembers(): void {
  isWrapped = true;
  const wrap = (name: string, call: (look: Look, own: () => unknown) => unknown) =>
    wrapMember(Response.prototype, name, (self, _, own) => {
      const look = weakGet(looks, self) as Look | undefined;
      return look ? call(look, own) : own();
    })(true);
  for (const name of ['url', 'redirected', 'type', 'status', 'statusText'] as const)
    wrap(name, ({ head }) => head[name]);
  wrap('ok', ({ head }) => head.status >= 200 && head.status < 300);
  wrap('clone', (look, own) => wear(own() as Response, look));
  for (const name of ['text', 'json', 'arrayBuffer', 'bytes', 'blob', 'formData']) {
    wrap(name, ({ signal }, own) =>
      signal?.aborted
        ? Promise.reject(signal.reason)
        : (own() as Promise<unknown>).catch((error) => Promise.reject(signal?.aborted ? signal.reason : error)),
    );
  }
  for (const name of ['set', 'append', 'delete']) {
    const refuse: Member = (self, _, own) => {
      if (!weakGet(frozen, self)) return own();
      throw new TypeError(`Failed to execute '${name}' on 'Headers': Headers are immutable`);
    };
    wrapMember(Headers.prototype, name, refuse)(true);
  }
}

export const hasNoBody = ({ status }: Head): boolean =>
  status === 0 || status === 204 || status === 205 || status === 304;

/** A repeated header that ends with an empty one would lose its last space. */
const linesOf = (value: string): string[] => (value.endsWith(', ') ? [...linesOf(value.slice(0, -2)), ''] : [value]);

export function dressed(body: BodyInit | null, head: Head, signal?: AbortSignal): Response {
  if (!isWrapped) wrapMembers();
  const { status, statusText, headers } = head;
  const init = {
    status: status >= 200 && status < 600 ? status : 200,
    statusText: /^[ -~]*$/.test(statusText) ? statusText : '',
    headers: headers.flatMap(([name, value]) => linesOf(value).map((line): [string, string] => [name, line])),
  };
  return wear(new Response(hasNoBody(head) ? null : body, init), { head, signal });
}
