// The debugger takes a response's headers as a list, which it checks, or as bytes, which it does not.
import { encodeBase64 } from '../../../http/base64';
import { joinBytes, utf8Bytes } from '../../../http/charset';
import { changedHeaderNames, type HeaderList, isHeaderName } from '../../../http/headers';

export const entriesOf = (headers: HeaderList) => headers.map(([name, value]) => ({ name, value }));

const isPlain = ([name, value]: HeaderList[number]) => isHeaderName(name) && /^[\t -~]*$/.test(value);

/** Each line of a list is copied several times on its way to the browser, so lines that need no check go as bytes. */
export function cheapestFormOf(headers: HeaderList) {
  if (headers.length < 2 || !headers.every(isPlain)) return { responseHeaders: entriesOf(headers) };
  return { binaryResponseHeaders: btoa(headers.map(([name, value]) => `${name}:${value}`).join('\0')) };
}

/** `raw` has the server's bytes by lower-case name. They stand in for the headers that are as in `untouched`. */
export function withTrueBytes(headers: HeaderList, raw: Map<string, Uint8Array[]>, untouched: HeaderList) {
  const changed = changedHeaderNames(untouched, headers);
  const left = new Map([...raw].map(([name, values]) => [name, changed.includes(name) ? [] : [...values]]));
  const lines = headers.flatMap(([name, value], at) => [
    utf8Bytes(`${at > 0 ? '\0' : ''}${name}: `),
    left.get(name.toLowerCase())?.shift() ?? utf8Bytes(value),
  ]);
  return { binaryResponseHeaders: encodeBase64(joinBytes(lines)) };
}
