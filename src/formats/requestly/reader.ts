import { type Carried, carry, labelAt, type Part, withoutIdleStops } from '../../loading/exports/carry';
import { nameWithin, profilesNamed } from '../../loading/exports/groups';
import { ALWAYS, allOf } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { hasAny, type Reader } from '../../loading/translation/reader';
import { groupsOf, isActive, isGroup } from './groups';
import { PAIRS } from './pairs';
import { sourceAt } from './source';

type RuleType = keyof typeof PAIRS;
const RULE_TYPES = Object.keys(PAIRS) as RuleType[];
/** The types whose oldest pairs have no source, and apply to every URL. */
const SOURCELESS: RuleType[] = ['Replace', 'Headers'];

/** Each pair with each of its sources. The oldest rules are their own only pair, and list several values. */
function pairsOf(rule: Cursor, type: RuleType) {
  const pairs = rule.get('pairs').isPresent ? rule.get('pairs').items() : [rule];
  return pairs.flatMap((pair) => {
    const source = pair.get('source');
    if (!source.isPresent && SOURCELESS.includes(type)) return [{ pair, when: ALWAYS, captures: 0 }];
    const values = source.get('values').isPresent ? source.get('values').items() : [source.get('value')];
    return values.map((value) => ({ pair, ...sourceAt(source, value) }));
  });
}

function codeIn(pair: Cursor): string[] {
  const bodies = [pair.get('request'), pair.get('response')].filter((body) => body.get('type').value === 'code');
  return [...bodies, ...pair.get('scripts').oneOrMore()].flatMap((at) => labelAt(at.get('value')) ?? []);
}

const loadsUrl = (pair: Cursor) =>
  pair
    .get('scripts')
    .oneOrMore()
    .some((script) => script.get('type').value === 'url');

/** Injected code needs no leave of the page's policy, but an address that it loads does. */
const withoutPolicy = ({ part, when = ALWAYS, enabled }: Part): Part => ({
  part: `${part} policy`,
  stage: 'response',
  enabled,
  when: allOf([{ field: 'resourceType', op: 'in', value: ['main_frame', 'sub_frame'] }, when]),
  do: [{ type: 'removeHeader', name: 'Content-Security-Policy' }],
});

function ruleOf(rule: Cursor, position: number): Pick<Carried, 'parts' | 'code'> {
  const type = rule.get('ruleType').choice(RULE_TYPES);
  if (!type) return { parts: [] };
  const pairs = pairsOf(rule, type);
  const first = pairs[0]?.pair ?? rule;
  const parts = pairs.flatMap(({ pair, when, captures }, index) =>
    PAIRS[type](pair, { first, position, captures }).map(
      (part: Part): Part => ({
        ...part,
        part: [pairs.length > 1 && `pair ${index + 1}`, part.stage ?? 'request', part.part].filter(Boolean).join(' '),
        enabled: pair.get('source').get('isActive').value !== false,
        when: allOf([when, part.when ?? ALWAYS]),
      }),
    ),
  );
  const dropsPolicy = type === 'Script' && rule.get('removeCSPHeader').value === true;
  const loaders = dropsPolicy ? parts.filter((_, index) => loadsUrl(pairs[index]?.pair ?? rule)) : [];
  const scriptCount = (pair: Cursor) => pair.get('scripts').oneOrMore().length;
  const lost = pairs.filter(({ pair }, index) => type !== 'Script' || parts[index]?.do.length !== scriptCount(pair));
  return {
    parts: [...parts, ...loaders.map(withoutPolicy)],
    code: lost.flatMap(({ pair }) => codeIn(pair)).join('\n\n'),
  };
}

export const requestly: Reader = {
  format: 'requestly',
  detect: (root) => [root].flat().some((item) => hasAny(item, 'ruleType', 'objectType') && !hasAny(item, 'matchType')),
  translate(root) {
    const items = root.oneOrMore();
    const { groups, names } = groupsOf(items);
    const entries = items
      .filter((at) => !isGroup(at))
      .map((at, position) => {
        const { title, profiles, obstacles } = groups.get(labelAt(at.get('groupId')) ?? '') ?? {};
        const read = (rule: Cursor) => ({
          name: nameWithin(title, labelAt(rule.get('name'))),
          description: labelAt(rule.get('description')),
          tags: title ? [title] : undefined,
          profiles,
          enabled: isActive(rule),
          ...ruleOf(rule, position),
        });
        return carry(at, labelAt(at.get('id')) ?? `#${position + 1}`, read, obstacles);
      });
    return { entries: withoutIdleStops(entries), settings: profilesNamed(names) };
  },
};
