// What limiting rules to sites, or not limiting them, means for this tab.
import { useState } from 'preact/hooks';
import type { Miss, TabStatus } from '../src/commands/results';
import { siteOf } from '../src/http/site';
import { brief } from '../src/rules/actions/definition';
import { messageOf } from '../src/rules/problem';
import { addSite } from '../src/ui/add-site';
import { Button, Notice } from '../src/ui/controls';
import { EverywhereNotice } from '../src/ui/everywhere-notice';
import { say, sayReport } from '../src/ui/say';
import { sluice, useLive } from '../src/ui/sluice';
import { openRuleset } from './workbench';

const MOST_MISSES = 2;

function Missed({ miss, site, onAdded }: { miss: Miss; site: string; onAdded(): void }) {
  const [failure, setFailure] = useState<string>();
  const add = () => addSite(miss, site).then(onAdded, (error) => setFailure(sayReport(messageOf(error))));
  const action = failure ? (
    <Button onClick={() => openRuleset(miss.rulesetId, `/rules?rule=${encodeURIComponent(miss.rule)}`)}>
      {say('Open the rule')}
    </Button>
  ) : (
    <Button onClick={add}>{say('Add {site}', { site })}</Button>
  );
  const url = brief(miss.url.replace(/^\w+:\/\/|\?.*/g, ''), 60);
  return (
    <Notice tone="warning" actions={action}>
      {failure ??
        say('This page called {url}. The rule {rule} did not run, because it is limited to other sites.', {
          url,
          rule: miss.name ?? miss.rule,
        })}
    </Notice>
  );
}

export function SiteNotices({ status: { url, missed, rulesets, debugged } }: { status: TabStatus }) {
  const [isAdded, setAdded] = useState(false);
  const summaries = useLive(['rulesets', 'settings'], sluice.summaries);
  const site = siteOf(url) ?? '';
  const isOnHere = (id: string) => rulesets.some((one) => one.id === id && one.on);
  const everywhere = summaries?.find(({ id, attachesEverywhere }) => attachesEverywhere && debugged && isOnHere(id));
  return (
    <>
      {isAdded && <Notice tone="good">{say('Added {site}. Reload the page to repeat the request.', { site })}</Notice>}
      {missed.slice(0, MOST_MISSES).map((miss) => (
        <Missed key={`${miss.rulesetId}/${miss.rule}`} {...{ miss, site }} onAdded={() => setAdded(true)} />
      ))}
      {everywhere && (
        <EverywhereNotice
          ruleset={everywhere}
          choose={<Button onClick={() => openRuleset(everywhere.id, '/sites')}>{say('Choose sites')}</Button>}
        />
      )}
    </>
  );
}
