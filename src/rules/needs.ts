// What a rule may do, as far as a transport must know that before it runs. "No" is always right; "yes" may be cautious.
import { comparisonsIn } from './condition';
import type { Rule } from './ruleset';
import { stagesOf } from './vocabulary';

const READS = {
  all: {
    field: /^(response(Body|Size)|body|size)$/,
    slot: /\{\{ *(response(Body|Size)|body|size)\b/,
    action: /^(replaceText|pause|script)$/,
  },
  json: { field: /^(responseJson|json)$/, slot: /\{\{ *(responseJson|json)\b/, action: /^(set|remove|patch)Json$/ },
};

/** `json` if it has a use for the body only if that is JSON. */
export function responseBodyNeedOf({ stage, when, let: values = {}, do: actions }: Rule): 'all' | 'json' | undefined {
  if (!stagesOf(stage).includes('response')) return undefined;
  if (actions.some((action) => action.type === 'setBody' && action.append)) return 'all';
  const [sources, text] = [[...comparisonsIn(when), ...Object.values(values)], JSON.stringify([values, actions])];
  return (['all', 'json'] as const).find((need) => {
    const { field, slot, action } = READS[need];
    return (
      actions.some(({ type }) => action.test(type)) ||
      sources.some((one) => field.test(one.field ?? '')) ||
      slot.test(text)
    );
  });
}

function mentioning(words: RegExp): (rule: Rule) => boolean {
  const known = new WeakMap<Rule, boolean>();
  return (rule) => {
    if (!known.has(rule)) known.set(rule, words.test(JSON.stringify(rule)));
    return known.get(rule) as boolean;
  };
}

export const mayUseCookies = mentioning(/cookie|"type":"(script|pause|proxy|alert)"/i);
export const mayEditHeaders = mentioning(/"type":"\w+(Header|Cors)"/);
export const mayEditCors = mentioning(/access-control-(allow|expose)|"type":"allowCors"/i);
export const mayReadPageUrl = mentioning(/pageUrl/);
