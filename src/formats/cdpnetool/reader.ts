import { isObject } from '../../loading/syntax/document';
import { type Cursor, inAnyCase } from '../../loading/translation/cursor';
import { type Entry, hasAny, type Reader, rulesIn, someRule, type Translation } from '../../loading/translation/reader';
import * as values from '../../rules/values';
import { laterRuleAt } from './later-rule';
import { MODES, rulesAt } from './rule';

const ROOT_FIELDS = ['version', 'rules', 'id', 'name', 'description', 'settings'];

/** With no rule to go by, only the version tells. */
const isBare = (root: unknown) =>
  isObject(root) &&
  root.version === '1.0' &&
  Object.keys(root).every((key) => ('rules' in root ? ROOT_FIELDS.includes(key) : key === 'version'));

function isRule(rule: unknown): boolean {
  if (!isObject(rule) || hasAny(rule, 'filter', 'target')) return false;
  const isStub = 'id' in rule && Object.keys(rule).length === 2 && 'priority' in rule;
  return (
    isObject(rule.match) ||
    (Array.isArray(rule.actions) && hasAny(rule, 'stage')) ||
    hasAny(rule.action, 'rewrite', 'respond', 'fail', 'delayMS', 'dropRate', 'pause') ||
    inAnyCase(MODES, rule.mode) !== undefined ||
    isStub
  );
}

function entryAt(at: Cursor, position: number): Entry[] {
  if (!isObject(at.value)) return at.error('Expected a rule, as an object.') ?? [];
  const given = at.get(Object.keys(at.value).find((key) => key.toLowerCase() === 'id') ?? 'id');
  const id = at.about(given.isBlank ? `#${position + 1}` : given.textOf(values.name));
  if (given.isBlank) at.warn(`The rule has no "id", so it is called ${id}.`);
  return [{ at, rules: hasAny(at.value, 'actions') ? [laterRuleAt(at, id)] : rulesAt(at, id) }];
}

export const cdpnetool: Reader = {
  format: 'cdpnetool',
  detect: (root) => someRule(root, isRule) || isBare(root),
  translate(root) {
    let settings: Translation['settings'];
    const onDocument = (document: Cursor) => {
      document.fields(...ROOT_FIELDS);
      const [name, description, version] = ['name', 'description', 'version'].map((key) =>
        document.get(key).optionalText(),
      );
      settings ??= { name, description, version };
    };
    const entries = rulesIn(root, onDocument, (value) => hasAny(value, 'rules') || isBare(value)).flatMap(entryAt);
    return { entries, settings, duplicatePolicy: 'error' };
  },
};
