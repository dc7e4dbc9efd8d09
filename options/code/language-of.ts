import { typeByExtension } from '../../src/http/file-types';
import { skipTrivia } from '../../src/json/scan';
import type { Language } from './editor';

const BY_TYPE: [RegExp, Language][] = [
  [/json/, 'json'],
  [/(java|ecma)script/, 'javascript'],
  [/css/, 'css'],
  [/html|xml/, 'html'],
  [/yaml/, 'yaml'],
];

/** By its MIME type, else by the extension of its name, else by how it starts. */
export function languageOf(text: string, name = '', type?: string): Language {
  const known = type ?? typeByExtension(name.replace(/[?#].*/s, '')) ?? '';
  const first = text.charAt(skipTrivia(text, 0));
  const byStart = /[[{]/.test(first) ? 'json' : first === '<' ? 'html' : 'text';
  return BY_TYPE.find(([pattern]) => pattern.test(known))?.[1] ?? byStart;
}
