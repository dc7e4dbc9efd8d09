import { isObject } from '../../loading/syntax/document';
import { type Cursor, inAnyCase } from '../../loading/translation/cursor';
import { hasAny, type Reader, rulesIn, someRule, type Translation } from '../../loading/translation/reader';
import { breakpointAt, rulesAt } from './rule';
import { STAGE_NAMES } from './stages';

const isRule = (rule: unknown) =>
  isObject(rule) &&
  ((hasAny(rule.filter, 'type') && hasAny(rule, 'actions', 'id')) ||
    'url_pattern' in rule ||
    inAnyCase(STAGE_NAMES, rule.stage) !== undefined);

export const relaycore: Reader = {
  format: 'relaycore',
  detect: (root) => someRule(root, isRule) || (hasAny(root, 'active') && hasAny(root, 'rules')),
  translate(root, context) {
    const inactive = new Set<unknown>();
    let settings: Translation['settings'];
    const onGroup = (group: Cursor) => {
      group.fields('id', 'name', 'active', 'rules', 'version');
      if (group === root)
        settings = { name: group.get('name').optionalText(), version: group.get('version').optionalText() };
      if (!group.get('active').flag(true)) for (const { value } of rulesIn(group, () => {})) inactive.add(value);
    };
    const entries = rulesIn(root, onGroup).flatMap((at) => {
      if (!isObject(at.value)) return at.error('Expected a rule, as an object.') ?? [];
      const rules = 'url_pattern' in at.value ? breakpointAt(at) : rulesAt(at, context);
      return { at, rules: inactive.has(at.value) ? rules.map((rule) => ({ ...rule, enabled: false })) : rules };
    });
    return { entries, settings };
  },
};
