// For every rule, whether it matched, and if not, why not.

import { useMemo, useState } from 'preact/hooks';
import type { Verdict } from '../../src/engine/explain';
import { comparisonsIn } from '../../src/rules/condition';
import { isAboutPage } from '../../src/rules/pages';
import { addSite } from '../../src/ui/add-site';
import { Badge, Button, Search } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { Failures, reasonOf } from '../../src/ui/verdict';
import { RuleLink } from '../exchange/exchange-view';
import { usePages } from '../shell/pages';
import { enabled, nameOf, rulesets, tabs } from '../shell/state';
import { isSocket, type, typed } from './question';

const RESULTS: Record<Verdict['result'], string> = {
  matched: say('matched'),
  stopped: say('cut off'),
  ended: say('cut off'),
  unreached: say('no debugger'),
  failed: say('no match'),
  otherStage: say('other stage'),
  otherSite: say('other sites'),
  otherProfile: say('other profile'),
  off: say('off'),
  disabled: say('off'),
};
const ORDER = Object.keys(RESULTS);

function whyOff(rulesetId: string): string {
  const tab = tabs.value.find(({ tabId }) => String(tabId) === typed.value.tab);
  if (!enabled.value) return say('Sluice is switched off.');
  if (tab && !tab.on) return say('All rules are off in that tab.');
  return tab && rulesets().some(({ id, on }) => id === rulesetId && on)
    ? say('Its ruleset is off in that tab.')
    : say('Its ruleset is switched off.');
}

function whyNot(verdict: Verdict): string | undefined {
  const { result, rulesetId } = verdict;
  if (result === 'off') return whyOff(rulesetId);
  const sites = result === 'otherSite' && rulesets().find(({ id }) => id === rulesetId)?.sites;
  return sites ? say('Its ruleset is only for pages of {sites}.', { sites: sites.join(', ') }) : reasonOf(verdict);
}

/** Whether nothing but its sites is known to stand in the rule's way. */
const isOnlyLimited = ({ result, sites, failures = [] }: Verdict) =>
  result === 'otherSite' ||
  Boolean(sites && failures.every(({ condition }) => comparisonsIn(condition).every(isAboutPage)));

export function Verdicts({ verdicts, site }: { verdicts: Verdict[]; site?: string }) {
  const [search, setSearch] = useState('');
  const found = useMemo(() => {
    const word = search.trim().toLowerCase();
    const rank = (verdict: Verdict) =>
      ORDER.indexOf(verdict.sites && isOnlyLimited(verdict) ? 'stopped' : verdict.result);
    return verdicts
      .filter(
        ({ id, name, rulesetId }) => !word || `${id} ${name ?? ''} ${nameOf(rulesetId)}`.toLowerCase().includes(word),
      )
      .sort((a, b) => rank(a) - rank(b));
  }, [verdicts, search]);
  const [shown, more] = usePages(found, 20);
  const lacksResponse =
    !typed.value.hasResponse &&
    !typed.value.hasEvent &&
    !isSocket(typed.value.url) &&
    verdicts.some(({ result }) => result === 'otherStage');
  return (
    <section class="stack">
      <div class="row">
        <h3 class="grow">{say('Rules')}</h3>
        {lacksResponse && (
          <Button kind="link" onClick={() => type({ hasResponse: true })}>
            {say('Add a response')}
          </Button>
        )}
        {verdicts.length > 8 && <Search label={say('Search rules')} value={search} onChange={setSearch} />}
      </div>
      {verdicts.length === 0 && <a href="#/rules">{say('There are no rules yet. Make one.')}</a>}
      <ul class="verdicts" aria-label={say('Verdicts')}>
        {shown.map((verdict) => {
          const { rulesetId, id, part } = verdict;
          const isLimited = isOnlyLimited(verdict);
          const result = isLimited ? 'otherSite' : verdict.result;
          const failures = isLimited ? [] : (verdict.failures ?? []);
          const limitedBy = [verdict.sites ? 'rule' : 'ruleset'] as const;
          return (
            <li key={`${rulesetId}/${id}/${part}`}>
              <span>
                <Badge
                  tone={
                    result === 'matched' ? 'good' : result === 'stopped' || result === 'ended' ? 'warning' : 'plain'
                  }
                >
                  {RESULTS[result]}
                </Badge>
              </span>
              <div>
                <RuleLink {...verdict} /> <span class="help">{part}</span>
                <p>{whyNot(verdict)}</p>
                {isLimited && site && (
                  <Button onClick={() => addSite({ rulesetId, rule: id, limitedBy: [...limitedBy] }, site)}>
                    {say('Add {site}', { site })}
                  </Button>
                )}
                <Failures failures={failures} />
              </div>
            </li>
          );
        })}
      </ul>
      {more}
    </section>
  );
}
