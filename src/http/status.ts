import { headerValue } from './headers';
import type { HttpResponse } from './message';

const PHRASES: Record<number, string> = {
  200: 'OK',
  201: 'Created',
  202: 'Accepted',
  204: 'No Content',
  205: 'Reset Content',
  206: 'Partial Content',
  301: 'Moved Permanently',
  302: 'Found',
  303: 'See Other',
  304: 'Not Modified',
  307: 'Temporary Redirect',
  308: 'Permanent Redirect',
  400: 'Bad Request',
  401: 'Unauthorized',
  402: 'Payment Required',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  406: 'Not Acceptable',
  408: 'Request Timeout',
  409: 'Conflict',
  410: 'Gone',
  412: 'Precondition Failed',
  413: 'Content Too Large',
  415: 'Unsupported Media Type',
  418: "I'm a Teapot",
  422: 'Unprocessable Content',
  429: 'Too Many Requests',
  500: 'Internal Server Error',
  501: 'Not Implemented',
  502: 'Bad Gateway',
  503: 'Service Unavailable',
  504: 'Gateway Timeout',
};

/** Never empty: the browser refuses a status that it has no phrase for. */
export const phraseOf = ({ status, statusText }: Pick<HttpResponse, 'status' | 'statusText'>): string =>
  statusText || (PHRASES[status] ?? `Status ${status}`);

export const hasNoBody = (status: number, method: string): boolean =>
  method === 'HEAD' || [204, 205, 304].includes(status);

export const isRedirect = ({ status, headers }: Pick<HttpResponse, 'status' | 'headers'>): boolean =>
  [301, 302, 303, 307, 308].includes(status) && headerValue(headers, 'location') !== undefined;

/** Whether a browser follows this redirect with a GET and no body. */
export const turnsToGet = (status: number, method: string): boolean =>
  status === 303 ? !/^(GET|HEAD)$/.test(method) : status <= 302 && method === 'POST';
