import type { ComponentChildren } from 'preact';
import browser from 'webextension-polyfill';
import type { Fault } from '../commands/results';
import { Button, Notice } from './controls';
import { say, sayReport } from './say';
import { sluice } from './sluice';

const allowAllSites = () => browser.permissions.request({ origins: ['<all_urls>'] });

const Resume = () => <Button onClick={sluice.resumeDebugger}>{say('Resume debugging')}</Button>;

const MENDS: Partial<Record<Fault['kind'], () => ComponentChildren>> = {
  withheld: () => browser.permissions && <Button onClick={allowAllSites}>{say('Allow on all sites')}</Button>,
  blocked: () => <Resume />,
  cancelled: () => (
    <>
      <Resume />
      <Button onClick={() => sluice.setSettings({ useDebugger: false })}>{say('Go on without the bar')}</Button>
    </>
  ),
};

export const FaultNotice = ({ fault }: { fault: Fault }) => (
  <Notice tone="warning" actions={MENDS[fault.kind]?.()}>
    {sayReport(fault.message)}
  </Notice>
);

export const NoDebuggerNotice = () => (
  <Notice
    actions={<Button onClick={() => sluice.setSettings({ useDebugger: true })}>{say('Use the debugger')}</Button>}
  >
    {say('The debugger is off, so mocks and edits reach only this page’s fetch, XHR and EventSource calls.')}
  </Notice>
);

export const ReinstallNotice = () => (
  <Notice tone="warning" actions={<Button onClick={sluice.dismissReinstalls}>{say('Dismiss')}</Button>}>
    {say(
      'A rule changed a service worker’s request, so the browser now reinstalls every site’s worker on each load, which is slow. To end that, open and close DevTools on any site.',
    )}
  </Notice>
);
