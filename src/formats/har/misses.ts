// Rules that tell the log which recording an unrecorded request came nearest to.
import { anyOf } from '../../loading/translation/build';
import type { Condition } from '../../rules/condition';
import type { Rule } from '../../rules/ruleset';
import { groupBy } from './alike';

export const MISS_PRIORITY = -2;

const NOTE = 'The request was not recorded. The nearest recording is {{nearest}}, and method, URL and body must agree.';

const atAddress = (value: string): Condition[] => [
  { field: 'url', op: 'equals', value },
  { field: 'url', op: 'prefix', value: `${value}?` },
];

/** One for each origin. Unless `isWide`, it heeds only the recorded paths, so that no other request is held for it. */
export function missRules(recorded: { method: string; url: string }[], isWide: boolean): Rule[] {
  const originOf = ({ url = '' } = {}) => new URL(url).origin;
  return groupBy(recorded, originOf).map((all) => {
    const origin = originOf(all[0]);
    const addresses = new Set(all.map(({ url }) => url.replace(/\?.*/s, '')));
    const among = [...new Set(all.map(({ method, url }) => `${url} (${method})`))];
    return {
      id: 'nearest',
      part: origin,
      description: 'Names the nearest recording in the log.',
      quiet: true,
      priority: MISS_PRIORITY,
      let: { nearest: { template: '{{url}} ({{method}})', transform: [{ type: 'nearest', among }] } },
      when: isWide ? { field: 'url', op: 'prefix', value: `${origin}/` } : anyOf([...addresses].flatMap(atAddress)),
      do: [{ type: 'note', text: NOTE }],
    };
  });
}
