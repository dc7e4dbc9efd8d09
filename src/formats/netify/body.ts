import { printJson } from '../../json/value';
import { dataUrlAt } from '../../loading/exports/data-url';
import type { Cursor } from '../../loading/translation/cursor';
import type { Content } from '../../rules/actions/content';
import { escapeTemplate } from '../../rules/template';
import * as values from '../../rules/values';

/** A body, and the Content-Type that its kind implies. */
export interface TypedContent {
  type?: string;
  content: Content;
}

// "MultipartFromData" is Netify's own spelling.
const KINDS = ['Text', 'JSON', 'Base64', 'File', 'UrlEncodedForm', 'MultipartFromData'] as const;

const fieldsAt = (list: Cursor) =>
  list.items().map((field): [string, string] => [field.get('key').text(''), field.get('value').text('')]);

function multipartOf(fields: [string, string][]): TypedContent {
  const longestRun = (fields.join().match(/x+/g) ?? []).reduce((most, { length }) => Math.max(most, length), 0);
  const isTaken = fields.join().includes('SluiceFormBoundary');
  const boundary = `----SluiceFormBoundary${isTaken ? 'x'.repeat(longestRun + 1) : ''}`;
  const parts = fields.map(([key, value]) => {
    const name = key.replace(/["\r\n]/g, encodeURIComponent);
    return `--${boundary}\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;
  });
  const body = escapeTemplate(`${parts.join('')}--${boundary}--\r\n`);
  return { type: `multipart/form-data; boundary=${boundary}`, content: { body } };
}

export function bodyAt(at: Cursor): TypedContent | undefined {
  if (!at.isPresent) return undefined;
  const value = at.get('value');
  switch (at.get('type').choice(KINDS)) {
    case 'JSON': {
      const text = value.isPresent && typeof value.value === 'object' ? printJson(value.exact()) : value.text('');
      return { type: 'application/json', content: { body: escapeTemplate(text) } };
    }
    case 'Base64':
      return { content: { base64: value.check(values.base64, value.text('')) } };
    case 'File': {
      const { type, base64 } = value.isPresent ? dataUrlAt(value.get('content')) : { type: undefined, base64: '' };
      return { type: type && escapeTemplate(type), content: { base64 } };
    }
    case 'UrlEncodedForm': {
      const body = new URLSearchParams(fieldsAt(value)).toString();
      return { type: 'application/x-www-form-urlencoded', content: { body } };
    }
    case 'MultipartFromData':
      return multipartOf(fieldsAt(value));
    default:
      return { content: { body: escapeTemplate(value.text('')) } };
  }
}
