// Requests as curl commands, in both directions.
import type { Snapshot } from '../../src/engine/snapshot';
import { encodeBase64 } from '../../src/http/base64';
import { utf8Bytes } from '../../src/http/charset';
import { type HeaderList, headerValue } from '../../src/http/headers';
import { say } from '../../src/ui/say';
import { shellWords } from './shell-words';

/** Inside single quotes a POSIX shell reads nothing as special, but a terminal still acts on control characters. */
function quoted(text: string): string {
  if (!/[^\n -~\u00a0-\uffff]/.test(text)) return `'${text.replaceAll("'", `'\\''`)}'`;
  const hex = (character: string) =>
    [...utf8Bytes(character)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
  return `$'${text.replace(/[^ -~\u00a0-\uffff]|['\\!]/g, hex)}'`;
}

export function printCurl({ url = '', method = 'GET', headers, body, base64 }: Snapshot): string {
  const hasBody = Boolean(body || base64);
  const parts = [`curl ${/[[\]{}]/.test(url) ? '--globoff ' : ''}${quoted(url)}`];
  if (method === 'HEAD') parts.push('--head');
  else if (method !== (hasBody ? 'POST' : 'GET')) parts.push(`-X ${/^[A-Z]+$/.test(method) ? method : quoted(method)}`);
  for (const [name, value] of headers) {
    if (/^accept-encoding$/i.test(name)) parts.push('--compressed');
    else if (!/^(content-length$|:)/i.test(name)) parts.push(`-H ${quoted(value ? `${name}: ${value}` : `${name};`)}`);
  }
  if (hasBody) parts.push(body ? `--data-raw ${quoted(body)}` : '--data-binary @-');
  return (base64 ? `echo ${quoted(base64)} | base64 -d | ` : '') + parts.join(' \\\n  ');
}

export interface CurlRequest {
  url: string;
  method: string;
  headers: HeaderList;
  body: string;
}

const SHORT: Record<string, string> = {
  X: 'request',
  H: 'header',
  d: 'data',
  b: 'cookie',
  A: 'user-agent',
  e: 'referer',
  u: 'user',
  F: 'form',
  G: 'get',
  I: 'head',
  T: 'upload-file',
  r: 'range',
};
const SHORT_WITH_VALUE = 'XHdbAeuFTrocDEKmwxUyYzCPQt';
const LONG_WITH_VALUE =
  /^(request|header|data(-\w+)?|json|cookie(-jar)?|user(-agent)?|referer|form(-string)?|url(-query)?|upload-file|range|oauth2-bearer|output|proxy(-user|-header)?|max-\w+|connect-\w+|retry(-delay|-max-time)?|resolve|cacert|capath|cert(-type)?|key(-type)?|write-out|dump-header|limit-rate|interface|config|unix-socket|noproxy|ciphers|proto)$/;

function* optionsIn(words: string[]): Generator<[name: string, value: string]> {
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? '';
    if (word.startsWith('--')) yield [word.slice(2), LONG_WITH_VALUE.test(word.slice(2)) ? (words[++at] ?? '') : ''];
    else if (!word.startsWith('-')) yield ['url', word];
    else {
      for (const [index, letter] of [...word.slice(1)].entries()) {
        const takesValue = SHORT_WITH_VALUE.includes(letter);
        yield [SHORT[letter] ?? letter, takesValue ? word.slice(index + 2) || (words[++at] ?? '') : ''];
        if (takesValue) break;
      }
    }
  }
}

const urlEncoded = (value: string) =>
  value.replace(/^(?:([^=]*)=)?(.*)$/s, (_, name, text) => (name ? `${name}=` : '') + encodeURIComponent(text));

const BOUNDARY = 'sluice-form';

function multipart(fields: string[]): string {
  const part = (field: string) =>
    field.replace(/^([^=]*)=?/, (_, name) => `--${BOUNDARY}\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n`);
  return `${fields.map(part).join('\r\n')}\r\n--${BOUNDARY}--\r\n`;
}

export const isCurl = (text: string): boolean => /^\s*(\$ +)?curl(\.exe)?\s/i.test(text);

/** Throws if the command names no URL, or takes its body from a file. */
export function parseCurl(command: string): CurlRequest {
  const options = [...optionsIn(shellWords(command.replace(/^\s*\$ +/, '')).slice(1))];
  const all = (names: RegExp) => options.filter(([name]) => names.test(name));
  const last = (wanted: string) => options.findLast(([name]) => name === wanted)?.[1];
  const fromFile = options.find(
    ([name, value]) =>
      name === 'upload-file' ||
      (/^(data|data-(binary|ascii)|json)$/.test(name) && value.startsWith('@')) ||
      (name === 'form' && /^[^=]*=[@<]/.test(value)),
  );
  if (fromFile)
    throw new Error(say('The command reads {file} from disk. Paste its content instead.', { file: fromFile[1] }));
  const given = all(/^url$/)[0]?.[1];
  if (!given) throw new Error(say('The command has no URL.'));

  const headers = all(/^header$/).flatMap(([, line]): [string, string][] => {
    const [, name = '', sign, value = ''] = /^([^:;]+)([:;])\s*(.*)$/s.exec(line) ?? [];
    return value || sign === ';' ? [[name.trim(), value]] : [];
  });
  const imply = (name: string, value: string | false | undefined) =>
    value && headerValue(headers, name) === undefined && headers.push([name, value]);
  const data = all(/^(data(-\w+)?|json)$/).map(([name, value]) =>
    name === 'data-urlencode' ? urlEncoded(value) : value,
  );
  const form = all(/^form(-string)?$/).map(([, value]) => value);
  const [user, bearer, range] = [last('user'), last('oauth2-bearer'), last('range')];
  const isGet = last('get') !== undefined;
  const sends = !isGet && data.length + form.length > 0;
  imply(
    'Cookie',
    all(/^cookie$/)
      .flatMap(([, value]) => (value.includes('=') ? value : []))
      .join('; '),
  );
  imply('User-Agent', last('user-agent'));
  imply('Referer', last('referer'));
  imply('Range', range && `bytes=${range}`);
  imply('Authorization', user ? `Basic ${encodeBase64(utf8Bytes(user))}` : bearer && `Bearer ${bearer}`);
  imply('Content-Type', last('json') !== undefined && 'application/json');
  imply('Content-Type', form.length > 0 && `multipart/form-data; boundary=${BOUNDARY}`);
  imply('Content-Type', sends && 'application/x-www-form-urlencoded');

  const query = [...(isGet ? data : []), ...all(/^url-query$/).map(([, value]) => urlEncoded(value))].join('&');
  const url = (/^\w+:\/\//.test(given) ? given : `http://${given}`).replace(/\\([[\]{}])/g, '$1');
  return {
    url: query ? `${url}${url.includes('?') ? '&' : '?'}${query}` : url,
    method: last('request')?.toUpperCase() ?? (last('head') === undefined ? (sends ? 'POST' : 'GET') : 'HEAD'),
    headers,
    body: !sends ? '' : form.length > 0 ? multipart(form) : data.join('&'),
  };
}
