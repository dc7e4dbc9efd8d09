import { mapTexts, printJson } from '../../json/value';
import type { Rule } from '../../rules/ruleset';

const BULKY = ['body', 'base64', 'source', 'data'];

/** A rule as JSON text, with enough to describe it: no bodies and no code. */
export const outlineOfRule = (rule: Rule): string =>
  printJson({
    ...rule,
    do: mapTexts(rule.do, (text, key = '') => (BULKY.includes(key) ? '' : text)).map((action) =>
      'json' in action ? { ...action, json: null } : action,
    ),
  });
