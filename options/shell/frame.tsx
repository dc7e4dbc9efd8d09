// What the workbench and the DevTools panel have around their pages.

import { effect } from '@preact/signals';
import type { ComponentChildren } from 'preact';
import { render } from 'preact';
import { useEffect, useErrorBoundary } from 'preact/hooks';
import { messageOf } from '../../src/rules/problem';
import { Badge, Button, Notice, Switch } from '../../src/ui/controls';
import { FaultNotice, ReinstallNotice } from '../../src/ui/fault-notice';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { acceptDropsAndPastes, DropHint, isTyping } from '../importing/start-import';
import { openFile } from '../rules/open-file';
import { save } from '../rules/saving';
import { Dialogs } from './dialog';
import { Empty } from './empty';
import { go, route } from './route';
import { enabled, followWorker, inspected, isRecording, paused, tabs } from './state';
import { Toasts, tellFailure } from './toasts';

export interface View {
  id: string;
  label: string;
  Page(): ComponentChildren;
  /** It is reached by its address only. */
  isUnlisted?: boolean;
}

let pages: View[] = [];

const listedPages = () => pages.filter(({ isUnlisted }) => !isUnlisted);
const currentPage = () => (pages.find(({ id }) => id === route.value.page) ?? pages[0]) as View;

const TopBar = () => (
  <header class="top-bar row">
    <img src="/icons/on-32.png" alt="" width="20" height="20" />
    <h1>Sluice</h1>
    <nav class="tabs grow" aria-label={say('Pages')}>
      {listedPages().map(({ id, label }) => (
        <a key={id} href={`#/${id}`} aria-current={id === currentPage().id ? 'page' : undefined}>
          {label}
          {id === 'paused' && paused.value.length > 0 && <Badge tone="warning">{paused.value.length}</Badge>}
          {id === 'traffic' && tabs.value.some(isRecording) && <Badge tone="error">{say('recording')}</Badge>}
        </a>
      ))}
    </nav>
    <span class="muted">{enabled.value ? say('On') : say('Off')}</span>
    <Switch label={say('Sluice in all tabs')} on={enabled.value} onChange={sluice.setEnabled} />
  </header>
);

function Troubles() {
  const fault = tabs.value.find(({ tabId, fault }) => fault && tabId === (inspected.value?.tabId ?? tabId))?.fault;
  return (
    <div class="notices">
      {!enabled.value && (
        <Notice tone="warning" actions={<Button onClick={() => sluice.setEnabled(true)}>{say('Switch on')}</Button>}>
          {say('Sluice is off. No rule runs in any tab.')}
        </Notice>
      )}
      {fault && <FaultNotice fault={fault} />}
      {tabs.value[0]?.reinstallsWorkers && <ReinstallNotice />}
    </div>
  );
}

function CurrentPage() {
  const [error, retry] = useErrorBoundary();
  useEffect(retry, [route.value]);
  const { Page } = currentPage();
  if (!error) return <Page />;
  return (
    <Empty title={say('This view could not be shown')} text={messageOf(error)}>
      <Button onClick={retry}>{say('Try again')}</Button>
    </Empty>
  );
}

const Frame = () => (
  <>
    <TopBar />
    <main class="column">
      <Troubles />
      <div class="page">
        <CurrentPage />
      </div>
    </main>
    <Dialogs />
    <Toasts />
    <DropHint />
  </>
);

function onKeyDown(event: KeyboardEvent): void {
  const page =
    event.altKey && !event.ctrlKey ? listedPages()[Number(/^Digit(\d)$/.exec(event.code)?.[1]) - 1] : undefined;
  if ((event.ctrlKey || event.metaKey) && event.key === 's') {
    if (openFile.value && !document.querySelector('dialog')) save(openFile.value);
  } else if (event.key === '/' && !isTyping(event))
    document.querySelector<HTMLElement>('input[type="search"]')?.focus();
  // On some keyboards Alt and a digit type a bracket.
  else if (page && !(isTyping(event) && !/\d/.test(event.key))) go(`#/${page.id}`);
  else return;
  event.preventDefault();
}

export function showPages(all: View[]): void {
  pages = all;
  addEventListener('unhandledrejection', ({ reason }) => tellFailure(reason));
  addEventListener('keydown', onKeyDown);
  addEventListener('beforeunload', () => openFile.value?.keepDraft(true));
  document.addEventListener('visibilitychange', () => openFile.value?.keepDraft(true));
  acceptDropsAndPastes();
  followWorker();
  effect(() => {
    const { length } = paused.value;
    document.title = `${length > 0 ? `(${length}) ` : ''}${currentPage().label} – Sluice`;
  });
  render(<Frame />, document.body);
}
