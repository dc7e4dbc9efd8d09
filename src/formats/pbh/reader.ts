import { isHeaderName } from '../../http/headers';
import { isObject } from '../../loading/syntax/document';
import { isNever, tidyRule } from '../../loading/translation/build';
import { type Cursor, inAnyCase } from '../../loading/translation/cursor';
import { type Entry, hasAny, type Reader, rulesIn, someRule } from '../../loading/translation/reader';
import type { Source } from '../../rules/condition';
import type { Rule } from '../../rules/ruleset';
import { METHODS, outcomesAt } from './rule';

/** Rules about one subject. A FALSE overrules the TRUEs of its own list. */
interface List {
  subject: Source;
  rules: Cursor[];
  enabled?: boolean;
}

const keyed = (field: 'requestHeader' | 'query', key: string): Source => ({
  field,
  key,
  transform: [{ type: 'first' }, { type: 'default', value: '' }],
});

const MODULES: Record<string, Source> = {
  'client-name-blacklist': keyed('requestHeader', 'User-Agent'),
  'peer-id-blacklist': keyed('query', 'peer_id'),
  'ptr-blacklist': { field: 'host' },
};
const isProfile = (value: unknown) => hasAny(value, ...Object.keys(MODULES));

function subjectAt(at: Cursor): Source {
  const [, word = '', key] = /^([^:]*)(?::\s*(.+))?$/s.exec(at.text('url').trim()) ?? [];
  const kind = word.toLowerCase();
  if (key === undefined && (kind === 'url' || kind === 'host')) return { field: kind };
  if (key && kind === 'query') return keyed('query', key);
  if (key && kind === 'header' && isHeaderName(key)) return keyed('requestHeader', key);
  return at.error('Expected one of url, host, header:NAME, query:NAME.') ?? { field: 'url' };
}

function listsOfProfile(modules: Cursor): List[] {
  return modules.entries().flatMap(([name, at]) => {
    const subject = Object.hasOwn(MODULES, name) && MODULES[name];
    if (!subject) return at.warn(`"${name}" has no meaning for a browser's requests, and is ignored.`) ?? [];
    const settings = Array.isArray(at.value) ? [] : at.entries();
    const isList = ([key, one]: [string, Cursor]) =>
      /^banned-|rules$/.test(key) || (Array.isArray(one.value) && !key.startsWith('exclude'));
    for (const [key, one] of settings.filter((setting) => !isList(setting) && setting[0] !== 'enabled'))
      one.warn(`"${key}" is ignored.`);
    const lists = Array.isArray(at.value) ? [at] : settings.filter(isList).map(([, one]) => one);
    return { subject, rules: lists.flatMap((list) => list.items()), enabled: at.get('enabled').flag(true) };
  });
}

function listsIn(root: Cursor): List[] {
  if (isProfile(root.value)) return listsOfProfile(root);
  if (isProfile(root.get('module').value)) return listsOfProfile(root.get('module'));
  const items = Array.isArray(root.value) ? root.items() : [root];
  const documents = items.filter(({ value }) => hasAny(value, 'rules', 'subject'));
  const lists = documents.map((at) => {
    at.fields('subject', 'rules');
    return { subject: subjectAt(at.get('subject')), rules: at.get('rules').items() };
  });
  const bare = items.flatMap((at) => (hasAny(at.value, 'rules', 'subject') ? [] : rulesIn(at, () => {})));
  return bare.length > 0 ? [{ subject: { field: 'url' }, rules: bare }, ...lists] : lists;
}

function isRule(rule: unknown): boolean {
  if (hasAny(rule, 'content') && Object.keys(Object(rule)).every((key) => /^(content|hit|miss|if)$/.test(key)))
    return true;
  if (typeof rule === 'string') return /^\s*\{.*\bmethod["']?\s*:/s.test(rule);
  return (
    isObject(rule) &&
    (inAnyCase(METHODS, rule.method) !== undefined ||
      ('method' in rule && hasAny(rule, 'content', 'hit', 'miss') && !('url' in rule)))
  );
}

export const pbh: Reader = {
  format: 'pbh',
  detect: (root) =>
    isProfile(root) ||
    (isObject(root) && (isProfile(root.module) || ('subject' in root && 'rules' in root))) ||
    someRule(root, isRule),
  translate(root) {
    const entries: Entry[] = [];
    for (const [phase, { subject, rules, enabled }] of listsIn(root).entries()) {
      for (const [index, at] of rules.entries()) {
        const id = at.about(String(entries.length + 1));
        const { TRUE, FALSE } = outcomesAt(at, subject);
        if (typeof at.value !== 'string' && !isObject(at.value))
          at.warn('This is a constant, not a rule with a "method": it decides every request.');
        const parts: Omit<Rule, 'id'>[] = [];
        if (!isNever(FALSE)) parts.push({ part: 'allow', priority: rules.length, when: FALSE, do: [], stop: 'phase' });
        // Of several rules that give TRUE, the last is the one on record.
        if (!isNever(TRUE) || parts.length === 0)
          parts.push({ part: 'block', priority: index, when: TRUE, do: [{ type: 'block' }] });
        entries.push({
          at,
          rules: parts.map(({ part, ...rest }) =>
            tidyRule({ id, part: parts.length > 1 ? part : undefined, enabled, phase, ...rest }),
          ),
        });
      }
    }
    return { entries };
  },
};
