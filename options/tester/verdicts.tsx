// For every rule, whether it matched, and if not, why not.
import { useMemo, useState } from 'preact/hooks';
import type { Failure, Verdict } from '../../src/engine/explain';
import { comparisonsIn } from '../../src/rules/condition';
import { describeCondition } from '../../src/rules/describe';
import { isAboutPage } from '../../src/rules/pages';
import { addSite } from '../../src/ui/add-site';
import { Badge, Button, Search } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { RuleLink } from '../exchange/exchange-view';
import { usePages } from '../shell/pages';
import { enabled, nameOf, rulesets, tabs } from '../shell/state';
import { isSocket, type, typed } from './question';

const RESULTS: Record<Verdict['result'], string> = {
  matched: say('matched'),
  stopped: say('cut off'),
  ended: say('cut off'),
  failed: say('no match'),
  otherStage: say('other stage'),
  otherSite: say('other sites'),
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

function reasonOf({ result, by = '', rulesetId, sites: own }: Verdict): string | undefined {
  if (result === 'stopped') return say('The earlier rule {id} matched, and it skips later rules.', { id: by });
  if (result === 'ended') return say('The earlier rule {id} ended the exchange.', { id: by });
  if (result === 'otherStage') return say('It runs at a stage that this test did not reach.');
  if (result === 'disabled') return say('This rule is switched off.');
  if (result === 'off') return whyOff(rulesetId);
  if (own) return say('It is only for pages of {sites}.', { sites: own.join(', ') });
  const sites = result === 'otherSite' && rulesets().find(({ id }) => id === rulesetId)?.sites;
  return sites ? say('Its ruleset is only for pages of {sites}.', { sites: sites.join(', ') }) : undefined;
}

/** Whether nothing but its sites is known to stand in the rule's way. */
const isOnlyLimited = ({ result, sites, failures = [] }: Verdict) =>
  result === 'otherSite' ||
  Boolean(sites && failures.every(({ condition }) => comparisonsIn(condition).every(isAboutPage)));

const Failed = ({ condition, actual }: Failure) => (
  <dl>
    <dt>{say('Needs')}</dt>
    <dd>{describeCondition(condition, say)}</dd>
    {actual && <dt>{say('Actual')}</dt>}
    {actual && (
      <dd class={actual.length > 0 ? 'mono' : 'muted'}>
        {actual.map((value) => value || '""').join(', ') || say('missing')}
      </dd>
    )}
  </dl>
);

const MOST_FAILURES = 6;

export function Verdicts({ verdicts, site }: { verdicts: Verdict[]; site?: string }) {
  const [search, setSearch] = useState('');
  const found = useMemo(() => {
    const word = search.trim().toLowerCase();
    const rank = (verdict: Verdict) =>
      ORDER.indexOf(verdict.sites && isOnlyLimited(verdict) ? 'stopped' : verdict.result);
    return verdicts
      .filter(({ id, rulesetId }) => !word || `${id} ${nameOf(rulesetId)}`.toLowerCase().includes(word))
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
                <p>{reasonOf(verdict)}</p>
                {isLimited && site && (
                  <Button onClick={() => addSite({ rulesetId, rule: id, limitedBy: [...limitedBy] }, site)}>
                    {say('Add {site}', { site })}
                  </Button>
                )}
                {failures.slice(0, MOST_FAILURES).map((failure, index) => (
                  <Failed key={index} {...failure} />
                ))}
                {failures.length > MOST_FAILURES && (
                  <p class="help">{say('…and {count} more', { count: failures.length - MOST_FAILURES })}</p>
                )}
              </div>
            </li>
          );
        })}
      </ul>
      {more}
    </section>
  );
}
