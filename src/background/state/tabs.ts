import browser, { type Tabs as BrowserTabs } from 'webextension-polyfill';
import { recall, remember } from '../runtime/session-memory';
import { hasSwitches, NO_SWITCHES, type Switches, withRuleset } from './switches';

interface TabRecord {
  id: number;
  url: string;
  title: string;
  discarded: boolean;
  isLoading?: boolean;
  createdAt?: number;
  /** Where it is going, from the start of a navigation. */
  nextUrl?: string;
  leftAt?: number;
  switches: Switches;
}

export type Tab = Readonly<TabRecord>;

type Saved = Pick<Tab, 'id' | 'url' | 'switches'>[];

/** The open tabs and their switches. */
export class Tabs {
  private readonly byId = new Map<number, TabRecord>();
  private saved = '[]';

  /** Switches are kept on disk, so that they outlive an update, and a restart that restores the tabs under new ids. */
  async restore(): Promise<void> {
    const [open, stored, wasAwake] = await Promise.all([
      browser.tabs.query({}),
      browser.storage.local.get('tabs'),
      recall('awake'),
    ]);
    for (const tab of open) this.update(tab);
    const saved = (stored.tabs ?? []) as Saved;
    this.saved = JSON.stringify(saved);
    for (const { id, url, switches } of saved) {
      const isHeir = (tab: Tab) =>
        !wasAwake && tab.url === url && !hasSwitches(tab) && !saved.some((one) => one.id === tab.id);
      const tab = this.byId.get(id) ?? [...this.byId.values()].find(isHeir);
      if (tab) tab.switches = switches;
    }
    if (!wasAwake) void remember('awake', true);
  }

  async save(): Promise<void> {
    const tabs: Saved = this.all()
      .filter(hasSwitches)
      .map(({ id, url, switches }) => ({ id, url, switches }));
    const text = JSON.stringify(tabs);
    if (text !== this.saved) await browser.storage.local.set({ tabs });
    this.saved = text;
  }

  all(): Tab[] {
    return [...this.byId.values()];
  }

  get(id: number): Tab | undefined {
    return this.byId.get(id);
  }

  /** Asks the browser, for a command that may have outrun the tab's first event. */
  async require(id: number): Promise<Tab> {
    const found = this.byId.get(id) ?? (await this.reread(id));
    if (!found) throw new Error(`There is no tab with the id ${id}.`);
    return found;
  }

  /** Undefined if the tab has closed. */
  reread(id: number): Promise<Tab | undefined> {
    return browser.tabs.get(id).then(
      (tab) => this.update(tab),
      () => undefined,
    );
  }

  private ensure(id: number): TabRecord {
    const tab = this.byId.get(id) ?? { id, url: '', title: '', discarded: false, switches: NO_SWITCHES };
    this.byId.set(id, tab);
    return tab;
  }

  update({ id, url, pendingUrl, title = '', discarded = false, status }: BrowserTabs.Tab): Tab | undefined {
    if (id === undefined || id < 0) return undefined;
    const tab = Object.assign(this.ensure(id), { url: url ?? '', title, discarded, isLoading: status === 'loading' });
    if (!url) tab.nextUrl ??= pendingUrl;
    return tab;
  }

  /** Its first navigation may have told more than its creation does. */
  add(created: BrowserTabs.Tab): void {
    if (created.id === undefined) return;
    if (!this.get(created.id)?.url) this.update(created);
    this.ensure(created.id).createdAt = Date.now();
  }

  /** The tab is about to load `nextUrl`; or, with none, it has arrived. */
  expect(id: number, nextUrl: string | undefined): void {
    this.ensure(id).nextUrl = nextUrl;
  }

  /** The tab's navigation to `nextUrl` has begun. */
  setOut(id: number, nextUrl: string): void {
    Object.assign(this.ensure(id), { nextUrl, leftAt: Date.now() });
  }

  /** The tab shows `url` while it waits to go on to `nextUrl`. */
  stopOver(id: number, url: string, nextUrl: string): Tab {
    return Object.assign(this.ensure(id), { url, nextUrl, discarded: false });
  }

  setSwitches(id: number, switches: Switches): void {
    this.ensure(id).switches = switches;
  }

  remove(id: number): void {
    this.byId.delete(id);
  }

  inherit(childId: number, openerId: number): void {
    const opener = this.byId.get(openerId);
    if (opener && hasSwitches(opener)) this.ensure(childId).switches = opener.switches;
  }

  /** Drops every tab's own switch for one ruleset, or all of its switches. */
  reset(rulesetId?: string): void {
    for (const tab of this.byId.values()) {
      tab.switches = rulesetId === undefined ? NO_SWITCHES : withRuleset(tab.switches, rulesetId);
    }
  }

  /** A new page's first requests can come before the news that it has loaded; their origin gives it away. */
  pageUrl(id: number, origin: string | undefined): string | undefined {
    const tab = this.byId.get(id);
    const isNext = origin && tab?.nextUrl?.startsWith(`${origin}/`) && !tab.url.startsWith(`${origin}/`);
    return isNext ? tab?.nextUrl : tab?.url;
  }
}
