// A recorded response as a mock.
import { decodeBase64, encodeBase64 } from '../../http/base64';
import { declaredCharset, encodeText } from '../../http/charset';
import { type HeaderList, headerValue, isHeaderName, isHeaderValue } from '../../http/headers';
import { hasNoBody } from '../../http/status';
import { strictText } from '../../loading/decode';
import { labelAt } from '../../loading/exports/carry';
import { headersFrom } from '../../loading/exports/headers';
import { compact } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { base64Of } from '../../loading/translation/data-files';
import type { ReadContext } from '../../loading/translation/reader';
import type { Action } from '../../rules/actions';
import type { Content, ResponseSpec } from '../../rules/actions/content';
import { escapeTemplate } from '../../rules/template';
import { NETWORK_ERRORS, type NetworkError } from '../../rules/vocabulary';
import { headersAt, isBase64 } from './request';

export type Turn = ResponseSpec & { error?: NetworkError };

/** These describe the connection, or bytes that the recorder has since unpacked. */
const STALE =
  /^(content-(encoding|length|md5|digest)|(repr-)?digest|transfer-encoding|connection|keep-alive|proxy-connection|trailer|upgrade)$/i;

function errorAt(response: Cursor): NetworkError {
  const text = labelAt(response.get('_error')) ?? labelAt(response.get('_failureText')) ?? '';
  const word = text.replace(/^net::ERR_|_/g, '').toLowerCase();
  if (word === 'connectiontimedout') return 'TimedOut';
  if (/^(nsbindingaborted|cancell?ed)/.test(word)) return 'Aborted';
  return NETWORK_ERRORS.find((error) => error.toLowerCase() === word) ?? 'Failed';
}

function mockHeaders(recorded: HeaderList, response: Cursor, method: string): ResponseSpec['headers'] {
  const lines = recorded.filter(
    ([name]) => isHeaderName(name) && (!STALE.test(name) || (method === 'HEAD' && /length$/i.test(name))),
  );
  const type = labelAt(response.get('content').get('mimeType'));
  const location = labelAt(response.get('redirectURL'));
  if (type?.includes('/') && headerValue(lines, 'content-type') === undefined) lines.push(['Content-Type', type]);
  if (location && headerValue(lines, 'location') === undefined) lines.push(['Location', location]);
  // Firefox and Safari join the lines of a repeated header with line breaks.
  const edits = lines.flatMap(([name, joined]) =>
    joined
      .split(/\r?\n/)
      .filter((value, position) => isHeaderValue(value) && (value || position === 0))
      .map((value): Action => ({ type: 'addHeader', name, value: escapeTemplate(value) })),
  );
  return headersFrom(edits);
}

/** Chromium records text that declares no charset as Windows-1252, even if it is UTF-8. This gives its bytes back. */
function textContent(text: string, type: string | undefined): Content {
  const mayBeMisread = !declaredCharset(type) && /[\xc2-\xf4][^\0-\x7f]/.test(text);
  const bytes = mayBeMisread ? encodeText(text, 'windows-1252') : undefined;
  return bytes && strictText(bytes) !== undefined ? { base64: encodeBase64(bytes) } : { body: escapeTemplate(text) };
}

/** Undefined if the recording has no body. */
function contentAt(content: Cursor, recorded: HeaderList, { readFile }: ReadContext): Content | undefined {
  const [text, attached] = [content.get('text'), labelAt(content.get('_file'))];
  if (text.isBlank) {
    const file = attached === undefined ? undefined : readFile(content.holding(`./${attached}`));
    return file && { base64: base64Of(file) };
  }
  const given = text.text();
  if (!isBase64(content)) return textContent(given, headerValue(recorded, 'content-type'));
  return decodeBase64(given) ? { base64: given } : text.error('The recorded body is not valid Base64.');
}

/** No text may also mean an empty body. A size, or a comment in its place, tells that there was more. */
function lacksBody(content: Cursor, recorded: HeaderList): boolean {
  if (!content.get('text').isBlank || content.get('_file').isPresent) return false;
  const size = Number(labelAt(content.get('size')) ?? 0);
  const length = Number(headerValue(recorded, 'content-length'));
  if (content.get('text').isPresent || length === 0) return size > 0;
  return size !== 0 || length > 0 || !content.get('comment').isBlank;
}

/** A 304 comes back as it is, unless the recorder filled in the cached body. An entry that is of no use is reported. */
export function turnAt(response: Cursor, method: string, context: ReadContext): Turn {
  const status = response.get('status').number();
  if (status <= 0) return { error: errorAt(response) };
  if (!Number.isInteger(status) || status < 200 || status > 999)
    return response.get('status').error(`A mock cannot have the status ${status}.`) ?? {};
  const recorded = headersAt(response.get('headers'));
  const headers = mockHeaders(recorded, response, method);
  const at = response.get('content');
  const needsNone = hasNoBody(status, method) || (status >= 300 && status < 400);
  const content = needsNone && at.get('text').isBlank ? undefined : contentAt(at, recorded, context);
  if (status === 304 && content) return compact({ headers, ...content });
  if (!needsNone && lacksBody(at, recorded)) at.error('The recording lacks the body of the response.');
  const phrase = labelAt(response.get('statusText'));
  const statusText = phrase && isHeaderValue(phrase) ? phrase : undefined;
  return compact({ status: status === 200 ? undefined : status, statusText, headers, ...content });
}
