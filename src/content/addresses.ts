import { URL, unbound } from './natives';

const exec = unbound<RegExpExecArray | null>(RegExp.prototype, 'exec');

/** A path from the root in which the parser would change nothing: no dot segment, and no character to encode. */
const PLAIN = /^(?:\/[\w~-][\w.~-]*)+\/?(?:\?[\w.~%&=+,:;/-]*)?$/;
const ROOT = /^https?:\/\/[^/]+/;

/** Every call of the page is asked about, and parsing its address would be nearly half of what that costs. */
export function resolvedAgainst(base: string, address: string): string {
  const root = exec(PLAIN, address) && exec(ROOT, base)?.[0];
  return root ? root + address : new URL(address, base).href;
}

/** An address as the frame or worker would read it, with its fragment. Undefined if that would throw. */
export function resolved(given: unknown): string | undefined {
  try {
    return resolvedAgainst(globalThis.document?.baseURI ?? location.href, `${given}`);
  } catch {
    return undefined;
  }
}
