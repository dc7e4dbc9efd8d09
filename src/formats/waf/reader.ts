import { inheritanceAt } from '../../loading/inheritance/parents';
import { isObject } from '../../loading/syntax/document';
import type { Cursor } from '../../loading/translation/cursor';
import { policiesAt } from '../../loading/translation/policies';
import { hasAny, type Reader, rulesIn, someRule, type Translation } from '../../loading/translation/reader';
import { DUPLICATE_POLICIES, type Ruleset } from '../../rules/ruleset';
import { entryAt } from './rule';

const ROOT_FIELDS = ['version', 'meta', 'rules', 'disableById', 'disableByTag', 'policies', 'duplicatePolicy'];

/** Any two of its four required texts will do, so that a rule which lacks the others is told so. */
function isRule(rule: unknown): boolean {
  if (!isObject(rule) || 'mode' in rule) return false;
  const texts = ['target', 'pattern', 'match', 'action'].filter((key) => rule[key] && !isObject(rule[key]));
  return texts.length >= 2 || (hasAny(rule, 'target', 'pattern') && hasAny(rule, 'match', 'action'));
}

function isDocument(root: unknown): boolean {
  if (!isObject(root)) return false;
  if (hasAny(root, 'disableById', 'disableByTag') || hasAny(root.meta, 'extends', 'duplicatePolicy')) return true;
  const isEmpty = Array.isArray(root.rules) && root.rules.length === 0;
  if (isEmpty && hasAny(root, 'meta', 'policies')) return true;
  // With no rule to go by: cdpnetool's version is text.
  return isEmpty && typeof root.version !== 'string' && Object.keys(root).every((key) => ROOT_FIELDS.includes(key));
}

function headAt(document: Cursor): Omit<Translation, 'entries'> {
  document.fields(...ROOT_FIELDS);
  if (!document.get('rules').isPresent)
    document.get('rules').error('"rules" is missing. A file with none of its own has "rules": [].');
  const [meta, version] = [document.get('meta'), document.get('version')];
  if (meta.isPresent) meta.fields('name', 'versionId', 'tags', 'extends', 'duplicatePolicy');
  const policy = (meta.get('duplicatePolicy').isPresent ? meta : document).get('duplicatePolicy');
  return {
    settings: {
      name: meta.get('name').optionalText(),
      version: typeof version.value === 'number' ? version.number() : (version.optionalText() ?? 1),
      meta: isObject(meta.value) ? (meta.value as Ruleset['meta']) : undefined,
      policies: policiesAt(document.get('policies')),
    },
    duplicatePolicy: policy.choice(DUPLICATE_POLICIES, 'warn_skip'),
    ...inheritanceAt(document, meta.get('extends')),
  };
}

export const waf: Reader = {
  format: 'waf',
  detect: (root) => someRule(root, isRule) || isDocument(root),
  translate(root, { name }) {
    let head: Omit<Translation, 'entries'> | undefined;
    const onDocument = (document: Cursor) => {
      if (head) document.error('A file holds one WAF document; this is a second.');
      else head = headAt(document);
    };
    const entries = rulesIn(root, onDocument, (value) => hasAny(value, 'rules') || isDocument(value)).flatMap((at) =>
      isObject(at.value) ? entryAt(at, name) : (at.error('Expected a rule, as an object.') ?? []),
    );
    return { settings: { version: 1 }, ...head, duplicatePolicy: head?.duplicatePolicy ?? 'warn_skip', entries };
  },
};
