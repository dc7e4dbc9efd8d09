// A recorded response as a mock.
import { decodeBase64, encodeBase64 } from '../../http/base64';
import { declaredCharset, utf8Bytes } from '../../http/charset';
import { type HeaderList, headerValue, isHeaderName, isHeaderValue } from '../../http/headers';
import { misreadBytes, nameOfPart } from '../../http/recorded';
import { hasNoBody } from '../../http/status';
import { isValidJson } from '../../json/scan';
import { labelAt } from '../../loading/exports/carry';
import { headersFrom } from '../../loading/exports/headers';
import { TEXT_AT } from '../../loading/recordings/outline';
import { compact } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { base64Of } from '../../loading/translation/data-files';
import type { ReadContext } from '../../loading/translation/reader';
import type { Action } from '../../rules/actions';
import type { Content, ResponseSpec } from '../../rules/actions/content';
import { escapeTemplate } from '../../rules/template';
import { NETWORK_ERRORS, type NetworkError } from '../../rules/vocabulary';
import { attachmentAt } from './attachment';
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

/** Left out, it is filled in for the page that asks, as for any mock. */
const namesCaller = (name: string, value: string) => /^access-control-allow-origin$/i.test(name) && value !== '*';

function mockHeaders(recorded: HeaderList, response: Cursor, method: string): ResponseSpec['headers'] {
  const lines = recorded.filter(
    ([name, value]) =>
      isHeaderName(name) &&
      !namesCaller(name, value) &&
      (!STALE.test(name) || (method === 'HEAD' && /length$/i.test(name))),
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

/** A browser's own record of the size counts a byte-order mark that the text has lost. */
const SLACK_BYTES = 3;

/** A recorder may cut a body off: Firefox does at 1 MiB. A whole JSON document that is shorter has been edited by hand. */
function insistOnWhole(content: Cursor, most: number, text = ''): void {
  const size = Number(labelAt(content.get('size')) ?? 0);
  if (most + SLACK_BYTES < size && !(/^\s*[[{]/.test(text) && isValidJson(text)))
    content.error(`The recording has only ${most} of the response’s ${size} bytes.`);
}

function textContent(text: string, type: string | undefined): Content {
  const misread = misreadBytes(text, type);
  return misread ? { base64: encodeBase64(misread) } : { body: escapeTemplate(text) };
}

/** Undefined if the recording has no body. */
function contentAt(content: Cursor, recorded: HeaderList, context: ReadContext): Content | undefined {
  const [text, place] = [content.get('text'), content.get(TEXT_AT).value];
  const type = headerValue(recorded, 'content-type') ?? labelAt(content.get('mimeType'));
  const widening = /^utf-16/.test(declaredCharset(type) ?? '') ? 2 : 1;
  if (Array.isArray(place)) {
    const part = { name: context.name, from: Number(place[0]), to: Number(place[1]), isBase64: isBase64(content) };
    insistOnWhole(content, Math.ceil((part.to - part.from) * (part.isBase64 ? 3 / 4 : widening)));
    return { file: nameOfPart(part) };
  }
  if (text.isBlank) {
    const file = attachmentAt(content, context);
    // Playwright saves text as UTF-8, whatever its charset was.
    const isRecoded =
      typeof file?.content === 'string' &&
      ((declaredCharset(type) ?? 'utf-8') !== 'utf-8' || misreadBytes(file.content, type));
    return file && (isRecoded ? textContent(file.content as string, type) : { base64: base64Of(file) });
  }
  const given = text.text();
  if (isBase64(content)) {
    const bytes = decodeBase64(given);
    if (bytes) insistOnWhole(content, bytes.length);
    return bytes ? { base64: given } : text.error('The recorded body is not valid Base64.');
  }
  insistOnWhole(content, utf8Bytes(given).length * widening, given);
  return textContent(given, type);
}

/** No text may also mean an empty body. A size, or a comment in its place, tells that there was more. */
function lacksBody(content: Cursor, recorded: HeaderList): boolean {
  if (!content.get('text').isBlank || content.get('_file').isPresent || content.get(TEXT_AT).isPresent) return false;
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
  const content =
    needsNone && at.get('text').isBlank && !at.get(TEXT_AT).isPresent ? undefined : contentAt(at, recorded, context);
  if (status === 304 && content) return compact({ headers, ...content });
  if (!needsNone && lacksBody(at, recorded)) at.error('The recording lacks the body of the response.');
  const phrase = labelAt(response.get('statusText'));
  const statusText = phrase && isHeaderValue(phrase) ? phrase : undefined;
  return compact({ status: status === 200 ? undefined : status, statusText, headers, ...content });
}
