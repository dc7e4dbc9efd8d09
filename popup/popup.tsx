import { render } from 'preact';
import browser from 'webextension-polyfill';
import type { TabStatus } from '../src/commands/results';
import { siteOf } from '../src/http/site';
import { Button, Notice, Switch } from '../src/ui/controls';
import { FaultNotice, NoDebuggerNotice, ReinstallNotice } from '../src/ui/fault-notice';
import { say } from '../src/ui/say';
import { sluice, useLive } from '../src/ui/sluice';
import { draftOf, keepDraft, restoreDrafts } from './drafts';
import { LocalNotices } from './local-notices';
import { outcome, reportFailure } from './outcome';
import { QuickRule, RECIPE } from './quick-rule';
import { SiteNotices } from './site-notices';
import { TabRules } from './tab-rules';
import { openWorkbench } from './workbench';

function Tab({ status }: { status: TabStatus }) {
  const { tabId, enabled, on, fault, paused, hits } = status;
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
      <TabRules status={status} />
    </>
  );
}

function Popup({ tabId }: { tabId: number }) {
  const status = useLive(['tabs', 'rulesets', 'paused', 'log', 'settings'], () => sluice.tabStatus(tabId));
  const isAdding = draftOf(RECIPE) !== undefined;
  const { tone, text } = outcome.value ?? {};
  return (
    <>
      <header class="row part">
        <img src="/icons/on-32.png" alt="" width="18" height="18" />
        <h1 class="grow">Sluice</h1>
        <span class="muted">{say('All tabs')}</span>
        {status && <Switch label={say('Sluice in all tabs')} on={status.enabled} onChange={sluice.setEnabled} />}
      </header>
      <main>
        {text && <Notice tone={tone}>{text}</Notice>}
        {status?.enabled === false && <Notice>{say('Sluice is off. No rule runs in any tab.')}</Notice>}
        {status?.reachable === false && <p class="muted part">{say('The browser lets no rule act on this page.')}</p>}
        {status?.reachable && (isAdding ? <QuickRule status={status} /> : <Tab status={status} />)}
      </main>
      {!isAdding && (
        <footer class="row part">
          <Button icon="add" disabled={!status?.reachable} onClick={() => keepDraft(RECIPE, 'mock')}>
            {say('Rule for this site')}
          </Button>
          <span class="grow" />
          {status?.reachable && (
            <Button
              icon="record"
              kind="quiet"
              title={say('Record all requests')}
              aria-pressed={status.recording}
              disabled={!status.enabled || !status.on}
              onClick={() => sluice.setRecording(tabId, !status.recording)}
            >
              {say('Record')}
            </Button>
          )}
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
  const [tab] = asked
    ? [await browser.tabs.get(Number(asked))]
    : await browser.tabs.query({ active: true, currentWindow: true });
  await restoreDrafts(siteOf(tab?.url));
  addEventListener('unhandledrejection', ({ reason }) => reportFailure(reason));
  render(<Popup tabId={tab?.id ?? -1} />, document.body);
}
