import { isValidJson } from '../json/scan';
import { Body } from './body';
import { formValues } from './form';
import { mimeTypeOf } from './headers';
import { decodedBody, type HttpRequest, jsonBody } from './message';
import { FORM, pairValues } from './pairs';
import { parseUrl } from './url';

type Call = { operationName?: unknown; query?: unknown } | null;

function nameOf(call: Call): string | undefined {
  if (typeof call?.operationName === 'string' && call.operationName) return call.operationName;
  const query = typeof call?.query === 'string' ? call.query.replace(/#.*/g, '') : '';
  return /(?:^|\})\s*(?:query|mutation|subscription)\s+([A-Za-z_]\w*)/.exec(query)?.[1];
}

/** The name of each operation in a JSON body, an upload, a raw body or the query. A batch has one for each call. */
export function operationsOf(request: HttpRequest): { names: (string | undefined)[]; isBatch: boolean } {
  const json = jsonBody(request) ?? formValues(request, 'operations').find(isValidJson);
  const inQuery = (name: string) => pairValues(parseUrl(request.url)?.search.slice(1) ?? '', FORM, name)[0];
  const isRaw = mimeTypeOf(request.headers) === 'application/graphql';
  const calls: Call | Call[] = json
    ? JSON.parse(json)
    : { operationName: inQuery('operationName'), query: isRaw ? decodedBody(request).text : inQuery('query') };
  return { names: [calls].flat().map(nameOf), isBatch: Array.isArray(calls) };
}

const LARGEST_GLANCED = 256 * 1024;

/** The operations' names for a list of requests. It reads no body that is not there yet, and none that is large. */
export function operationOf(request: HttpRequest): string | undefined {
  const { length = 0 } = request.body.loaded ?? {};
  if (length > LARGEST_GLANCED || (length === 0 && !/[?&](query|operationName)=/.test(request.url))) return undefined;
  try {
    const { names } = operationsOf(length > 0 ? request : { ...request, body: Body.NONE });
    return names.filter(Boolean).join(', ').slice(0, 200) || undefined;
  } catch {
    // A body that cannot be decoded.
    return undefined;
  }
}
