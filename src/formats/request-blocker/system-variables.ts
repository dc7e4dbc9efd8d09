// nginx's and the gateway's variables, as Sluice fields. Each has at most one value, and that is text.
import { isHeaderName } from '../../http/headers';
import type { Source } from '../../rules/condition';
import type { Step } from '../../rules/steps';

const FIRST: Step = { type: 'first' };
const DECODE: Step = { type: 'urlDecode' };
const TEXT: Step = { type: 'text' };
const extract = (regex: string): Step => ({ type: 'extract', regex });
const AFTER_HOST = extract('^[^/]*//[^/]*(.*)');

const ofPath = (regex: string): Source => ({ field: 'path', transform: [DECODE, extract(regex)] });
const header = (key: string): Source => ({ field: 'requestHeader', key, transform: [FIRST] });

const NAMED: [names: string, source: Source][] = [
  ['method request_method', { field: 'method' }],
  ['scheme', { field: 'scheme' }],
  ['host server_name', { field: 'host' }],
  ['server_port', { field: 'port', transform: [TEXT] }],
  ['uri document_uri', { field: 'path', transform: [DECODE] }],
  ['request_uri', { field: 'url', transform: [AFTER_HOST, DECODE] }],
  ['http_uri', { field: 'path' }],
  ['http_request_uri', { field: 'url', transform: [AFTER_HOST] }],
  ['args query_string http_args', { field: 'queryString' }],
  ['is_args', { field: 'url', transform: [extract('(\\?).')] }],
  ['request_length', { field: 'requestSize', transform: [TEXT, { type: 'default', value: '0' }] }],
  ['request_body', { field: 'requestBody' }],
  ['request_id', { field: 'uuid' }],
  ['content_type', header('content-type')],
  ['content_length', header('content-length')],
  ['remote_addr', { field: 'clientIp' }],
  [
    'remote_user',
    {
      ...header('authorization'),
      transform: [extract('(?i)^basic +(.+)'), { type: 'base64Decode' }, extract('^[^:]*')],
    },
  ],
  ['uri_ext uri_suffix', ofPath('\\.([^./]*)$')],
  ['uri_name', ofPath('[^/]*$')],
  ['uri_dir', ofPath('^.*/')],
];
const SOURCES = new Map(NAMED.flatMap(([names, source]) => names.split(' ').map((name) => [name, source])));

/** What the gateway knows and a browser does not. */
export const UNKNOWABLE = ['remote_port', 'binary_remote_addr', 'request_time'];

export function systemVariable(name: string): Source | undefined {
  const [, family, key = ''] = /^(http|arg|post_arg|cookie)_(.+)$/.exec(name) ?? [];
  if (SOURCES.has(name) || !family) return SOURCES.get(name);
  if (family === 'http') return isHeaderName(key) ? header(key.replaceAll('_', '-')) : undefined;
  return { field: family === 'arg' ? 'query' : family === 'cookie' ? 'cookie' : 'formField', key, transform: [FIRST] };
}
