import { useState } from 'preact/hooks';
import { Button, Select } from '../../src/ui/controls';
import { NearestMisses } from '../../src/ui/nearest-misses';
import { say } from '../../src/ui/say';
import { inspected, tabChoices, tabs } from '../shell/state';

/** The tab that the user was on last, among those where rules can act. */
async function lastUsedTab(): Promise<string> {
  const open = await browser.tabs.query({});
  const [last] = open
    .filter(({ id }) => tabs.value.some(({ tabId, reachable }) => reachable && tabId === id))
    .sort((a, b) => (b.lastAccessed ?? 0) - (a.lastAccessed ?? 0));
  return String(last?.id ?? '');
}

export function WhyNot({ rulesetId, id, hasFired }: { rulesetId: string; id: string; hasFired: boolean }) {
  const [tab, setTab] = useState<string>();
  const own = inspected.value;
  const isOpen = tabs.value.some(({ tabId }) => String(tabId) === tab);
  const toggle = async () => setTab(tab !== undefined ? undefined : own ? String(own.tabId) : await lastUsedTab());
  return (
    <>
      <div class="row wrap">
        <Button aria-expanded={tab !== undefined} onClick={toggle}>
          {hasFired ? say('Did it miss a request?') : say('Why has it not fired?')}
        </Button>
        {tab !== undefined && !own && (
          <Select aria-label={say('In tab')} value={tab} choices={tabChoices(say('Choose…'), tab)} onChange={setTab} />
        )}
        {tab !== undefined && <a href="#/tester">{say('Test another request')}</a>}
      </div>
      {isOpen && <NearestMisses rulesetId={rulesetId} id={id} tabId={Number(tab)} seen={own?.seen} />}
      {tab !== undefined && !isOpen && (
        <p class="muted">{say('Open the page that it is for, and choose its tab here.')}</p>
      )}
    </>
  );
}
