import { parseJson } from '../../src/json/value';
import { headlineOf } from '../../src/rules/headline';
import { withValues } from '../../src/rules/profiles';
import type { Rule } from '../../src/rules/ruleset';
import { Badge, Switch } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice, useLive } from '../../src/ui/sluice';
import { switchStoredRule } from '../../src/ui/stored-rules';
import { RuleLink } from '../exchange/exchange-view';
import { inspected, rulesets } from '../shell/state';

/** The rules that pause, each with its switch. */
export function Breakpoints() {
  const tabId = inspected.value?.tabId;
  const lists = useLive(['rulesets'], () => sluice.listRules({ action: 'pause', tabId })) ?? [];
  const all = lists.flatMap(({ rulesetId, values, rules }) => rules.map((rule) => ({ ...rule, rulesetId, values })));
  if (all.length === 0) return null;
  return (
    <section class="breakpoints" aria-label={say('Breakpoints')}>
      <h3>{say('Breakpoints')}</h3>
      <ul aria-label={say('Breakpoints')}>
        {all.map(({ rulesetId, id, rule: text, values, on }) => {
          const rule = withValues(parseJson(text) as Rule, values);
          const name = rule.name ?? headlineOf(rule, say).where;
          const isOff = rulesets().some((one) => one.id === rulesetId && !one.on && one.onInTabs.length === 0);
          return (
            <li key={`${rulesetId} ${id}`} class="row">
              <Switch label={name} on={on} onChange={(next) => switchStoredRule(rulesetId, id, next)} />
              <span class="clip">
                <RuleLink {...{ rulesetId, id, name }} />
              </span>
              {isOff && <Badge>{say('This ruleset is switched off.')}</Badge>}
            </li>
          );
        })}
      </ul>
    </section>
  );
}
