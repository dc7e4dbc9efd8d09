// When the files of linked folders are read again.
import browser from 'webextension-polyfill';
import type { WhenReady } from '../../runtime/startup';
import { atMost, coalesced } from '../../runtime/timing';
import type { Catalog } from '../rulesets/catalog';
import type { TabEvents } from '../tab-events';

/** How long a document waits for them. */
const PATIENCE_MS = 3000;

interface Parts {
  catalog: Pick<Catalog, 'entries' | 'enabled'>;
  tabEvents: Pick<TabEvents, 'starting'>;
  reread(): Promise<void>;
}

export class LinkedFiles {
  private readonly reread = coalesced(() => this.parts.reread().catch(console.error));

  constructor(private readonly parts: Parts) {}

  get areInUse(): boolean {
    const { enabled, entries } = this.parts.catalog;
    return enabled && entries.some(({ file }) => file.linked);
  }

  /** Resolves once the rules are as the disk has them now. */
  async catchUp(): Promise<void> {
    if (this.areInUse) await atMost(PATIENCE_MS, this.reread());
  }

  /** A user who comes back from the editor has the new rules before the page is reloaded. */
  listen(whenReady: WhenReady): void {
    this.parts.tabEvents.starting.on(() => this.catchUp());
    browser.windows.onFocusChanged.addListener(whenReady(() => this.catchUp()));
  }
}
