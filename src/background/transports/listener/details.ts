// The engine's view of what Firefox's webRequest events give.
import type { WebRequest } from 'webextension-polyfill';
import { Body } from '../../../http/body';
import { joinBytes } from '../../../http/charset';
import { changedHeaderNames, type HeaderList, headerValue, headerValues } from '../../../http/headers';
import { typeOfFirefoxName } from '../../../plan/firefox-dnr';
import { NO_TAB } from '../../../plan/session-rules';
import { LISTENER } from '../../../plan/transports';
import type { Seen } from '../../runtime/request-listener';
import type { Place } from '../../state/in-force';
import { overLimit, packingOf, unpack, untouchable } from '../../traffic/bodies';
import type { Facts } from '../../traffic/held';
import { asBytes, type Lines } from '../header-lines';

export interface Details extends Seen {
  frameId: number;
  originUrl?: string;
  documentUrl?: string;
  frameAncestors?: { url: string }[];
  requestHeaders?: Lines;
  requestBody?: Upload | null;
  statusLine?: string;
}

export interface Upload {
  raw?: { bytes?: ArrayBuffer; truncated?: boolean }[];
  formData?: Record<string, string[]>;
  error?: string;
}

/** Nothing lets it go on as it is. */
export type Answer = WebRequest.BlockingResponse | undefined;

/** The browser's own addresses are in their normal form, and its `URL` is slow. */
export function originOf(url = ''): string | undefined {
  const [, scheme, host] = /^(https?:\/\/)(?:[^/?#]*@)?([^/?#]*)/.exec(url) ?? [];
  return scheme && scheme + host;
}

export const isDocument = ({ type }: Details): boolean => type === 'main_frame' || type === 'sub_frame';

/** A page's navigation, which a service worker has passed on. */
export const isPassedOn = ({ tabId, requestHeaders = [] }: Details): boolean =>
  tabId < 0 && requestHeaders.some(({ name }) => /^upgrade-insecure-requests$/i.test(name));

export const placeOf = ({ tabId, originUrl }: Details): Place =>
  tabId === NO_TAB ? { tabId, worker: { origin: originOf(originUrl) } } : { tabId };

/** Firefox gives the address with which the page was loaded, and the tab has the one that it has moved on to. */
export function factsOf(details: Details, tabUrl: string | undefined): Facts {
  const { type, tabId, url, originUrl, documentUrl, frameAncestors } = details;
  const loadedAs = tabId === NO_TAB ? undefined : (frameAncestors?.at(-1)?.url ?? documentUrl);
  const origin = originOf(loadedAs);
  const pageUrl = origin && (tabUrl?.startsWith(`${origin}/`) ? tabUrl : loadedAs);
  return {
    resourceType: typeOfFirefoxName(type),
    initiator: originOf(originUrl),
    pageUrl: type === 'main_frame' ? url : pageUrl,
  };
}

const PARSED = 'Firefox shows only the fields of a form, and of a file only its name';

/** A form comes as its fields, so it is written out again. */
function formOf(formData: NonNullable<Upload['formData']>, type: string): Body {
  const fields = Object.entries(formData).flatMap(([name, values]) => values.map((value) => [name, value]));
  const boundary = /boundary="?([^";]+)/i.exec(type)?.[1];
  if (!boundary) return Body.of(new URLSearchParams(fields).toString());
  const parts = fields.map(
    ([name, value]) =>
      `--${boundary}\r\nContent-Disposition: form-data; name=${JSON.stringify(name)}\r\n\r\n${value}\r\n`,
  );
  return Body.of(`${parts.join('')}--${boundary}--\r\n`, { gap: PARSED });
}

export function bodyOf(upload: Upload | undefined, headers: HeaderList, limitMiB: number): Body {
  if (upload?.formData) return formOf(upload.formData, headerValue(headers, 'content-type') ?? '');
  if (!upload || upload.raw?.length === 0) return Body.NONE;
  if (!upload.raw?.every(({ bytes, truncated }) => bytes && !truncated))
    return untouchable('Firefox shows neither a file from disk nor more than 16 MiB of a request’s body');
  const bytes = joinBytes(upload.raw.map((part) => new Uint8Array(part.bytes as ArrayBuffer)));
  if (bytes.length > limitMiB * 2 ** 20) return untouchable(overLimit(limitMiB), bytes.length);
  const packing = packingOf(headers);
  return packing ? Body.lazy(() => unpack(bytes, packing, limitMiB)) : Body.of(bytes);
}

/** These say how the bytes on the wire are read. Firefox keeps them, even for an edited body. */
const FRAMING = /^(content-(length|encoding)|transfer-encoding)$/;

export const editedNames = (before: HeaderList, after: HeaderList): string[] =>
  changedHeaderNames(before, after).filter((name) => !FRAMING.test(name));

/** Only DNR may set this response header. */
export const isGuarded = (header: string): boolean => !LISTENER.canEditHeader('response', { header, operation: 'set' });

const SEPARATORS: Record<string, string> = { cookie: '; ', 'set-cookie': '\n', 'www-authenticate': '\n' };

/** The lines with these names as `headers` has them. All others keep their very bytes. */
export function linesWith(lines: Lines, headers: HeaderList, names: string[]): WebRequest.HttpHeaders {
  const edited = names.flatMap((lower) => {
    const name = headers.find(([one]) => one.toLowerCase() === lower)?.[0];
    const separator = Object.hasOwn(SEPARATORS, lower) ? SEPARATORS[lower] : ', ';
    return name ? [{ name, value: asBytes(headerValues(headers, name).join(separator)) }] : [];
  });
  return [...lines.filter(({ name }) => !names.includes(name.toLowerCase())), ...edited] as WebRequest.HttpHeaders;
}
