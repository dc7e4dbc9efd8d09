// Lets the extension's own pages call the commands.

import browser, { type Runtime } from 'webextension-polyfill';
import { isCommandName, type Sluice } from '../../commands/table';
import { type Call, EVENTS_PORT, OPTIONS_PAGE, PANEL_PAGE, POPUP_PAGE, type Reply } from '../../commands/wire';
import { messageOf } from '../../rules/problem';
import type { Announcer } from './announcer';

interface Parts {
  sluice: Sluice;
  announcer: Pick<Announcer, 'subscribe'>;
}

const pageOf = (sender: Runtime.MessageSender | undefined) => sender?.url?.replace(/[?#].*/s, '');

const isTrusted = (sender: Runtime.MessageSender | undefined) =>
  sender?.id === browser.runtime.id &&
  [OPTIONS_PAGE, POPUP_PAGE, PANEL_PAGE].some((page) => pageOf(sender) === browser.runtime.getURL(page));

const replyTo = (work: Promise<unknown>): Promise<Reply> =>
  work.then(
    (result) => ({ result: result ?? null }),
    (error) => ({ error: messageOf(error) }),
  );

export function listenToPages({ sluice, announcer }: Parts): void {
  const run = (message: unknown, sender: Runtime.MessageSender) => {
    const { command, args } = Object(message) as Partial<Call>;
    if (!isTrusted(sender) || !isCommandName(command) || !Array.isArray(args)) return undefined;
    return replyTo((sluice[command] as (...args: unknown[]) => Promise<unknown>)(...args));
  };
  browser.runtime.onMessage.addListener(run);
  // An extension message holds 64 MiB at most, so the options page posts larger calls to the worker itself.
  addEventListener('message', ({ data, ports: [port], source }) => {
    const running = run(data, { id: browser.runtime.id, url: (source as { url?: string } | null)?.url });
    if (running) port?.postMessage('accepted');
    void running?.then((reply) => port?.postMessage(reply));
  });
  browser.runtime.onConnect.addListener((port) => {
    if (port.name === EVENTS_PORT && isTrusted(port.sender)) announcer.subscribe(port);
  });
}
