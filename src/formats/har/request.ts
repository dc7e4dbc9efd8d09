// Which requests a recorded one stands for: those with its method, URL and body.
import { decodeBase64 } from '../../http/base64';
import { decodeBody, utf8Bytes } from '../../http/charset';
import { type HeaderList, headerValue } from '../../http/headers';
import { formDecode } from '../../http/pairs';
import { attempt, labelAt } from '../../loading/exports/carry';
import { oneOf } from '../../loading/exports/conditions';
import { ALWAYS, allOf, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import type { ReadContext } from '../../loading/translation/reader';
import type { Condition } from '../../rules/condition';
import type { Step } from '../../rules/steps';
import { attachmentAt } from './attachment';

/** A recorder's headers are taken as they come: a broken one is no reason to lose the entry. */
export function headersAt({ value }: Cursor): HeaderList {
  const headers: { name?: unknown; value?: unknown }[] = Array.isArray(value) ? value : [];
  return headers.flatMap((header) =>
    typeof header?.name === 'string' && /^(string|number)$/.test(typeof header.value)
      ? [[header.name, String(header.value)] as const]
      : [],
  );
}

export const isBase64 = (at: Cursor): boolean =>
  [at.get('encoding').value, at.get('_encoding').value].includes('base64');

// The recording and the request both go through these, so they are written in what JavaScript and Sluice share.
const WITHOUT_BOUNDARY = { regex: '(^|\\r\\n)--[^\\r\\n]+(?:\\r\\n([Cc]ontent-)|(?:\\r\\n)?$)', with: '$1--\r\n$2' };
const WITHOUT_FILES = { regex: '(; filename="[^\\r\\n]*)[\\s\\S]*?(?:\\r\\n--\\r\\n|$)', with: '$1\r\n--\r\n' };
const LOST = '\uFFFD';

const replaced = (text: string, edit: typeof WITHOUT_FILES) => text.replace(new RegExp(edit.regex, 'g'), edit.with);

/** The browser picks a new boundary for each request, and recorders leave out or garble the files. */
function multipartCondition(text: string): Condition {
  const plain = replaced(text, WITHOUT_BOUNDARY);
  const isLost = (part: string) => part.includes('; filename="') && (part.endsWith('\r\n\r\n') || part.includes(LOST));
  const lacksFiles = plain.split('\r\n--\r\n').some(isLost);
  const edits = lacksFiles ? [WITHOUT_BOUNDARY, WITHOUT_FILES] : [WITHOUT_BOUNDARY];
  const transform = edits.map((edit): Step => ({ type: 'replace', ...edit }));
  return { field: 'requestBody', transform, op: 'equals', value: lacksFiles ? replaced(plain, WITHOUT_FILES) : plain };
}

function partCondition(param: Cursor): Condition {
  const [name, file, value] = ['name', 'fileName', 'value'].map((key) => labelAt(param.get(key)));
  const isFile = file !== undefined || value === '(binary)';
  const rest = isFile ? `; filename="${file === undefined ? '' : `${file}"`}` : `\r\n\r\n${value ?? ''}\r\n--`;
  return { field: 'requestBody', op: 'contains', value: `; name="${name ?? ''}"${rest}` };
}

/** Some recorders decode the fields of a form and some do not. */
function formCondition(params: Cursor[]): Condition {
  const fields = params.map((param): Condition => {
    const value = labelAt(param.get('value')) ?? '';
    const key = formDecode(labelAt(param.get('name')) ?? '');
    return { ...oneOf('formField', [value, formDecode(value)]), key };
  });
  const separators: Step[] = [{ type: 'replace', regex: '[^&]+', with: '' }, { type: 'length' }];
  return allOf([...fields, { field: 'requestBody', transform: separators, op: 'equals', value: params.length - 1 }]);
}

/** Undefined if the request had a body that the recording lacks. */
export function bodyConditionAt(
  request: Cursor,
  method: string,
  headers: HeaderList,
  context: ReadContext,
): Condition | undefined {
  if (method === 'GET' || method === 'HEAD') return ALWAYS;
  const data = request.get('postData');
  const type = labelAt(data.get('mimeType')) ?? headerValue(headers, 'content-type') ?? '';
  const isMultipart = /^multipart\//i.test(type);
  const given = labelAt(data.get('text')) ?? '';
  const attached = given ? undefined : attempt(data, (at) => attachmentAt(at, context)).value?.content;
  const bytes =
    typeof attached === 'string'
      ? utf8Bytes(attached)
      : (attached ?? (isBase64(data) ? decodeBase64(given) : undefined));
  const text = bytes ? decodeBody(bytes, type).text : given;
  if (text && isMultipart) return multipartCondition(text);
  if (text) return !bytes && text.includes(LOST) ? undefined : { field: 'requestBody', op: 'equals', value: text };
  const params = data.get('params').oneOrMore();
  if (params.length > 0) return isMultipart ? allOf(params.map(partCondition)) : formCondition(params);
  const sizes = [labelAt(request.get('bodySize')), headerValue(headers, 'content-length')];
  return isMultipart || data.get('_file').isPresent || sizes.some((size) => Number(size) > 0)
    ? undefined
    : not({ field: 'requestBody', op: 'exists' });
}
