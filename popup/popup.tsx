import { render } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import type { TabStatus } from '../src/commands/results';
import { messageOf } from '../src/rules/problem';
import { Badge, Button, Notice, Switch } from '../src/ui/controls';
import { FaultNotice, NoDebuggerNotice, ReinstallNotice } from '../src/ui/fault-notice';
import { say, sayReport } from '../src/ui/say';
import { sluice, useLive } from '../src/ui/sluice';
import { LocalNotices } from './local-notices';
import { QuickRule } from './quick-rule';
import { SiteNotices } from './site-notices';
import { openRuleset, openWorkbench } from './workbench';

function Rulesets({ status: { rulesets, tabId, enabled, on: isTabOn } }: { status: TabStatus }) {
  if (rulesets.length === 0)
    return <p class="muted part">{say('No rules yet. Add one for this site, or open the workbench.')}</p>;
  return (
    <ul class="rulesets" aria-label={say('Rulesets in this tab')}>
      {rulesets.map(({ id, name, on, onEverywhere, fitsSite, hits }) => (
        <li key={id} class="row">
          <button type="button" class="grow clip" title={name} onClick={() => openRuleset(id)}>
            {name}
          </button>
          {!fitsSite && <Badge>{say('other sites')}</Badge>}
          {on !== onEverywhere && <Badge>{on ? say('only here') : say('off here')}</Badge>}
          {hits > 0 && (
            <Badge tone="accent" title={say('Matched requests')}>
              {hits}
            </Badge>
          )}
          <Switch
            label={say('{name} in this tab', { name })}
            on={on}
            disabled={!enabled || !isTabOn}
            onChange={(next) => sluice.setRuleset(id, next, tabId)}
          />
        </li>
      ))}
    </ul>
  );
}

function Tab({ status }: { status: TabStatus }) {
  const { tabId, enabled, on, fault, paused, hits, recording } = status;
  return (
    <>
      {fault && <FaultNotice fault={fault} />}
      {status.withoutDebugger && !fault && <NoDebuggerNotice />}
      {status.reinstallsWorkers && <ReinstallNotice />}
      <LocalNotices status={status} />
      <SiteNotices status={status} />
      {paused > 0 && (
        <Notice tone="warning" actions={<Button onClick={() => openWorkbench('paused')}>{say('Show paused')}</Button>}>
          <strong>
            {paused === 1
              ? say('1 request is waiting for you.')
              : say('{count} requests are waiting for you.', { count: paused })}
          </strong>
        </Notice>
      )}
      <div class="row part">
        <div class="grow">
          <h2 class="clip">{URL.parse(status.url)?.host}</h2>
          <button type="button" class="hits" onClick={() => openWorkbench(`traffic?tab=${tabId}`)}>
            {hits === 1 ? say('1 matched request') : say('{count} matched requests', { count: hits })}
          </button>
        </div>
        <span class="muted">{say('This tab')}</span>
        <Switch
          label={say('Rules in this tab')}
          on={on}
          disabled={!enabled}
          onChange={(next) => sluice.setTab(tabId, next)}
        />
      </div>
      <Rulesets status={status} />
      <div class="part stack">
        <Switch
          shown
          label={say('Record all requests')}
          on={recording}
          disabled={!enabled || !on}
          onChange={(next) => sluice.setRecording(tabId, next)}
        />
      </div>
    </>
  );
}

function Popup({ tabId }: { tabId: number }) {
  const status = useLive(['tabs', 'rulesets', 'paused', 'log', 'settings'], () => sluice.tabStatus(tabId));
  const [isAdding, setAdding] = useState(false);
  const [outcome, setOutcome] = useState<{ tone: 'good' | 'error'; text: string }>();
  useEffect(() => {
    addEventListener('unhandledrejection', ({ reason }) =>
      setOutcome({ tone: 'error', text: sayReport(messageOf(reason)) }),
    );
  }, []);
  const finish = (text?: string) => {
    setAdding(false);
    setOutcome(text ? { tone: 'good', text } : undefined);
  };
  return (
    <>
      <header class="row part">
        <img src="/icons/on-32.png" alt="" width="18" height="18" />
        <h1 class="grow">Sluice</h1>
        <span class="muted">{say('All tabs')}</span>
        {status && <Switch label={say('Sluice in all tabs')} on={status.enabled} onChange={sluice.setEnabled} />}
      </header>
      <main>
        {outcome && <Notice tone={outcome.tone}>{outcome.text}</Notice>}
        {status?.enabled === false && <Notice>{say('Sluice is off. No rule runs in any tab.')}</Notice>}
        {status?.reachable === false && <p class="muted part">{say('The browser lets no rule act on this page.')}</p>}
        {status?.reachable && (isAdding ? <QuickRule status={status} onDone={finish} /> : <Tab status={status} />)}
      </main>
      {!isAdding && (
        <footer class="row part">
          <Button icon="add" disabled={!status?.reachable} onClick={() => setAdding(true)}>
            {say('Rule for this site')}
          </Button>
          <span class="grow" />
          <Button kind="link" onClick={() => openWorkbench('rules')}>
            {say('Open workbench')}
          </Button>
        </footer>
      )}
    </>
  );
}

export async function start(): Promise<void> {
  const asked = new URLSearchParams(location.search).get('tab');
  const tabId = asked ? Number(asked) : (await browser.tabs.query({ active: true, currentWindow: true }))[0]?.id;
  render(<Popup tabId={tabId ?? -1} />, document.body);
}
