// The conditions of the later config format. They read the request at either stage.

import { allOf, anyOf, NEVER, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { pointerFor } from '../../loading/translation/dotted-path';
import type { Comparison, Condition } from '../../rules/condition';
import { regexSchema } from '../../rules/patterns';
import * as values from '../../rules/values';
import { RESOURCE_TYPES } from '../../rules/vocabulary';
import { methodIn } from './conditions';

const SUBJECTS = {
  url: 'url',
  body: 'requestBody',
  header: 'requestHeader',
  query: 'query',
  cookie: 'cookie',
} as const;
const TYPES = [
  ...['Equals', 'Prefix', 'Suffix', 'Contains', 'Regex'].map((test) => `url${test}`),
  ...['header', 'query', 'cookie'].flatMap((subject) =>
    ['Exists', 'NotExists', 'Equals', 'Contains', 'Regex'].map((test) => subject + test),
  ),
  'bodyContains',
  'bodyRegex',
  'bodyJsonPath',
  'method',
  'resourceType',
];

const NAMED: Record<string, string[]> = {
  document: ['main_frame', 'sub_frame'],
  xhr: ['xmlhttprequest'],
  fetch: ['xmlhttprequest'],
  ...Object.fromEntries(['stylesheet', 'image', 'media', 'font', 'script', 'websocket'].map((type) => [type, [type]])),
};
const KINDS: Record<string, string[]> = {
  ...NAMED,
  other: RESOURCE_TYPES.filter((type) => !Object.values(NAMED).flat().includes(type)),
};

/** The original trusts these more than the browser's type. */
const EXTENSIONS: Record<string, string> = {
  script: 'js|mjs',
  stylesheet: 'css',
  image: 'png|jpg|jpeg|gif|svg|webp',
  font: 'woff|woff2|ttf',
  media: 'mp4|mp3',
};

function hasExtensionOf(names: string[]): Condition {
  const extensions = names.flatMap((name) => EXTENSIONS[name] ?? []).join('|');
  return extensions ? { field: 'path', op: 'regex', value: `\\.(?:${extensions})$`, ignoreCase: true } : NEVER;
}

function resourceType(list: Cursor): Condition {
  const names = list.oneOrMore().flatMap((one) => one.choice(Object.keys(KINDS)) ?? []);
  if (names.includes('xhr') !== names.includes('fetch'))
    list.warn('The browser does not tell "xhr" from "fetch", so both match.');
  const value = [...new Set(names.flatMap((name) => KINDS[name] ?? []))];
  const others = Object.keys(EXTENSIONS).filter((name) => !names.includes(name));
  return anyOf([
    hasExtensionOf(names),
    allOf([{ field: 'resourceType', op: 'in', value }, not(hasExtensionOf(others))]),
  ]);
}

/** Of gjson's syntax: plain paths, and a final `#` for the length of a list. */
function jsonPath(at: Cursor): Condition | undefined {
  const [, path = '', counts] = /^(.*?)((?:^|\.)#)?$/s.exec(at.get('path').text()) ?? [];
  const key = path.includes('|') ? undefined : pointerFor(path);
  if (key === undefined)
    return at.get('path').warn('Sluice reads no gjson wildcard, query or modifier, so the rule is off.');
  const test = { field: 'requestJson', key, op: 'equals', value: at.get('value').text('') } as const;
  return counts ? { ...test, transform: [{ type: 'items' }, { type: 'count' }] } : test;
}

/** Undefined for a condition that cannot be carried over. */
export function laterConditionAt(at: Cursor): Condition | undefined {
  const type = at.get('type').choice(TYPES);
  if (!type) return NEVER;
  if (type === 'method') return methodIn(at.get('values'));
  if (type === 'resourceType') return resourceType(at.get('values'));
  if (type === 'bodyJsonPath') return jsonPath(at);
  const [, subject = '', test = ''] = /^([a-z]+)(.*)/.exec(type) ?? [];
  const field = SUBJECTS[subject as keyof typeof SUBJECTS];
  const isKeyed = field !== 'url' && field !== 'requestBody';
  const source = isKeyed
    ? { field, key: at.get('name').textOf(field === 'requestHeader' ? values.headerName : values.name) }
    : { field };
  if (test.endsWith('Exists')) {
    const exists: Comparison = { ...source, op: 'exists' };
    if (field === 'requestHeader') exists.transform = [{ type: 'nonEmpty' }];
    return test === 'Exists' ? exists : not(exists);
  }
  const value = test === 'Regex' ? at.get('pattern').textOf(regexSchema) : at.get('value').text('');
  return { ...source, op: test.toLowerCase() as Comparison['op'], value };
}
