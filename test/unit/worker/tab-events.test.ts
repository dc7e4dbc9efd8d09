import { expect, test, vi } from 'vitest';
import { holdingEventsUntil } from '../../../src/background/runtime/startup';
import { TabEvents } from '../../../src/background/state/tab-events';
import { Tabs } from '../../../src/background/state/tabs';

const listeners = vi.hoisted(() => ({}));
vi.mock('webextension-polyfill', () => {
  const eventOf = (name) => ({
    addListener(listener) {
      listeners[name] = [...(listeners[name] ?? []), listener];
    },
  });
  const api = new Proxy({}, { get: (_, name) => eventOf(name) });
  return { default: { tabs: api, webNavigation: api, webRequest: api } };
});

test('a tab that opens while the worker starts is known at once, and the rules follow it when the worker is ready', async () => {
  const [tabs, sync] = [new Tabs(), vi.fn()];
  let open;
  const ready = new Promise((resolve) => {
    open = resolve;
  });
  const versions = { present: { forTab: () => ({ concerns: () => true }) } };
  new TabEvents({ tabs, versions, sync }).listen(holdingEventsUntil(ready));
  for (const hear of listeners.onCreated) hear({ id: 7, pendingUrl: 'https://shop.test/' });
  expect(tabs.get(7)).toMatchObject({ nextUrl: 'https://shop.test/', createdAt: expect.any(Number) });
  expect(sync).not.toHaveBeenCalled();
  open();
  await vi.waitFor(() => expect(sync).toHaveBeenCalledOnce());
});
