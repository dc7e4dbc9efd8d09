import type { Sluice } from '../../commands/table';
import { GATE_URL } from '../../plan/gate-rules';
import { sleep } from '../runtime/timing';
import type { Tabs } from '../state/tabs';
import type { Presence } from '../state/transport';

interface Parts {
  tabs: Pick<Tabs, 'require' | 'get'>;
  presence: Pick<Presence, 'isHolding'>;
  sync(): Promise<void>;
}

const POLL_MS = 10;

export const awaitCommand = ({ tabs, presence, sync }: Parts): Pick<Sluice, 'awaitTab'> => ({
  async awaitTab(tabId) {
    await tabs.require(tabId);
    await sync();
    for (;;) {
      // The browser knows of a commit before this worker hears of it, and the answer comes after that word.
      const { url = '' } = await browser.tabs.get(tabId);
      if (url !== GATE_URL || !presence.isHolding(tabId)) return url;
      await sleep(POLL_MS);
    }
  },
});
