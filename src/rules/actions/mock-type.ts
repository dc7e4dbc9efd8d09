// The Content-Type of a mock that gives none. The browser refuses a stylesheet, a module or an event stream of another type.
import { typeByExtension } from '../../http/file-types';
import { headerValue } from '../../http/headers';
import { isValidJson } from '../../json/scan';
import type { Exchange } from '../exchange';
import type { ResourceType } from '../vocabulary';

/** What a request tells of the answer that it wants. */
export interface Wish {
  resourceType?: ResourceType;
  accepted?: string;
  byExtension?: string;
}

export const wishOf = ({ request, context }: Exchange): Wish => ({
  resourceType: context.resourceType,
  accepted: headerValue(request.headers, 'accept')?.split(/[,;]/, 1).join('').trim().toLowerCase(),
  byExtension: typeByExtension(request.url.replace(/\?.*/s, '').replace(/^\w+:\/\/[^/]*|.*\//gs, '')),
});

const isTextual = (type = '') => /^text\/[\w-]+$|[/+](xml|json)$/.test(type);

function typeByMarkup(text: string, isDocument: boolean): string | undefined {
  const start = text
    .slice(0, 1024)
    .replace(/<\?xml.*?\?>|<!--.*?-->/gs, '')
    .trimStart();
  if (/^<(svg|!doctype svg)\b/i.test(start)) return 'image/svg+xml';
  if (/^<(html|head|body|!doctype html)\b/i.test(start)) return 'text/html';
  if (text.trimStart().startsWith('<?xml')) return 'application/xml';
  return isDocument && /<\/?[a-z][^<>]*>/i.test(start) ? 'text/html' : undefined;
}

export function mockTypeOf(
  content: string | Uint8Array,
  { resourceType, accepted, byExtension }: Wish = {},
): string | undefined {
  const isJson = () => typeof content === 'string' && /^\s*[[{]/.test(content) && isValidJson(content);
  if (resourceType === 'stylesheet') return 'text/css';
  if (resourceType === 'script')
    return accepted === 'application/json' || byExtension?.endsWith('json') ? 'application/json' : 'text/javascript';
  if (isJson()) return 'application/json';
  if (accepted === 'text/event-stream') return accepted;
  if (content.length === 0) return undefined;
  if (typeof content !== 'string') return byExtension;
  const isDocument = Boolean(resourceType?.endsWith('_frame'));
  const marked = typeByMarkup(content, isDocument);
  if (resourceType === 'image' && marked) return marked;
  // A document of most other types would be downloaded.
  const named = [byExtension, isDocument ? undefined : accepted].find(
    (type) => isTextual(type) && !type?.endsWith('json') && (!isDocument || /html|xml/.test(type ?? '')),
  );
  const isEvents = /^(data|event|id|retry):.*\n\r?\n/s.test(content.slice(0, 65_536));
  // The debugger has no type for a worker's script.
  const otherwise = resourceType === 'other' ? 'text/javascript' : 'text/plain';
  return named ?? marked ?? (isEvents ? 'text/event-stream' : otherwise);
}
