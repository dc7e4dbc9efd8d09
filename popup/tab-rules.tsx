// The rules that can run in this tab, under their rulesets.

import { useEffect, useRef } from 'preact/hooks';
import type { RuleList, RulesetSummary, TabStatus } from '../src/commands/results';
import { isOnSites, siteOf } from '../src/http/site';
import { parseJson } from '../src/json/value';
import type { Rule } from '../src/rules/ruleset';
import { Badge, Button, Switch } from '../src/ui/controls';
import { say } from '../src/ui/say';
import { sluice, useLive } from '../src/ui/sluice';
import { AddHeader } from './add-header';
import { areRivals, headerOf, setSameHeader } from './headers';
import { Profiles } from './profiles';
import type { Shown } from './rule-item';
import { RuleItem } from './rule-item';
import { openRuleset } from './workbench';

interface GroupProps {
  status: TabStatus;
  ruleset: RulesetSummary;
  list?: RuleList;
  /** The rules that are on in the rulesets after it. */
  later: Shown[];
}

const shownIn = (list?: RuleList): Shown[] =>
  list?.rules.map((one) => ({ ...one, rule: parseJson(one.rule) as Rule, values: list.values })) ?? [];

function Group({ status: { tabId, enabled, on: isTabOn, rulesets }, ruleset, list, later }: GroupProps) {
  const { id, name } = ruleset;
  const { on = false, profile } = rulesets.find((one) => one.id === id) ?? {};
  const disabled = !enabled || !isTabOn;
  const rules = on ? shownIn(list) : [];
  const values = list?.values ?? {};
  const hidden = on && list ? list.count - rules.length : 0;
  const rivalsOf = (shown: Shown) =>
    rules.flatMap((other) => (other !== shown && other.on && areRivals(shown.rule, other.rule) ? other.id : []));
  const runsAfter = (shown: Shown, other: Shown) =>
    ((shown.rule.priority ?? 0) - (other.rule.priority ?? 0) || rules.indexOf(other) - rules.indexOf(shown)) > 0;
  const winnerOver = (shown: Shown) =>
    [...rules.filter((other) => other.on && runsAfter(shown, other)), ...later].findLast(({ rule }) =>
      setSameHeader(shown.rule, rule),
    );
  return (
    <section class="group" aria-label={name}>
      <div class="row heading">
        <button type="button" class="grow clip muted" title={name} onClick={() => openRuleset(id)}>
          {name}
        </button>
        {on !== ruleset.on && <Badge>{on ? say('only here') : say('off here')}</Badge>}
        <Switch
          label={say('{name} in this tab', { name })}
          on={on}
          disabled={disabled}
          onChange={(next) => sluice.setRuleset(id, next, tabId)}
        />
      </div>
      {on && profile !== undefined && <Profiles {...{ ruleset, tabId, profile, values }} />}
      {rules.length > 0 && (
        <ul aria-label={say('Rules')}>
          {rules.map((shown) => (
            <RuleItem
              key={shown.id}
              rivals={rivalsOf(shown)}
              winner={winnerOver(shown)}
              {...{ shown, ruleset, tabId, disabled }}
            />
          ))}
        </ul>
      )}
      {hidden > 0 && (
        <Button kind="link" onClick={() => openRuleset(id)}>
          {say('…and {count} more', { count: hidden })}
        </Button>
      )}
    </section>
  );
}

export function TabRules({ status }: { status: TabStatus }) {
  const { tabId, url } = status;
  const [summaries, lists = []] =
    useLive(['rulesets', 'log', 'tabs'], () => Promise.all([sluice.summaries(), sluice.listRules({ tabId })])) ?? [];
  const groups = useRef<HTMLDivElement>(null);
  const counts = useRef<number>(undefined);
  const count = summaries && lists.reduce((sum, list) => sum + list.count, 0);
  // A header that has just been added is last, and may be out of sight.
  useEffect(() => {
    if (document.activeElement?.closest('.add-header') && (count ?? 0) > (counts.current ?? Infinity))
      groups.current?.scrollTo(0, groups.current.scrollHeight);
    counts.current = count;
  }, [count]);
  if (!summaries) return null;
  const listOf = ({ id }: RulesetSummary) => lists.find(({ rulesetId }) => rulesetId === id);
  // A profile with no rules for this page must not take the choice of another with it.
  const isHere = (ruleset: RulesetSummary) =>
    listOf(ruleset) || ((ruleset.profiles?.length ?? 0) > 1 && (!ruleset.sites || isOnSites(ruleset.sites, url)));
  const here = summaries.filter(isHere);
  const elsewhere = summaries.filter((ruleset) => !isHere(ruleset) && ruleset.ruleCount > 0).length;
  const runningIn = (ruleset: RulesetSummary) =>
    status.rulesets.some(({ id, on }) => on && id === ruleset.id)
      ? shownIn(listOf(ruleset)).filter(({ on }) => on)
      : [];
  const site = siteOf(url);
  const used = lists.flatMap(shownIn).flatMap(({ rule }) => headerOf(rule)?.name ?? []);
  return (
    <>
      <div class="groups" ref={groups}>
        {here.map((ruleset, at) => (
          <Group
            key={ruleset.id}
            status={status}
            ruleset={ruleset}
            list={listOf(ruleset)}
            later={here.slice(at + 1).flatMap(runningIn)}
          />
        ))}
        {here.length === 0 && <p class="muted part">{say('No rules for this site yet.')}</p>}
        {elsewhere > 0 && <p class="help part">{say('Rulesets for other sites: {count}.', { count: elsewhere })}</p>}
      </div>
      {site && <AddHeader {...{ site, status, used }} />}
    </>
  );
}
