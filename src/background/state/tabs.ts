import browser, { type Tabs as BrowserTabs } from 'webextension-polyfill';
import { recall, remember } from '../runtime/session-memory';
import { hasSwitches, NO_SWITCHES, type Switches } from './switches';

interface TabRecord {
  id: number;
  url: string;
  title: string;
  discarded: boolean;
  incognito?: boolean;
  /** The page that it shows is still loading. */
  isLoading?: boolean;
  createdAt?: number;
  /** Where it is going, from the start of a navigation. */
  nextUrl?: string;
  leftAt?: number;
  switches: Switches;
}

export type Tab = Readonly<TabRecord>;

type Saved = Pick<Tab, 'id' | 'url' | 'switches'>[];

const CLOSED_REMEMBERED = 100;

/** The open tabs and their switches. */
export class Tabs {
  private readonly byId = new Map<number, TabRecord>();
  /** News of a tab can come after it has closed, and must not bring it back. The browser never reuses an id. */
  private closed: number[] = [];
  private saved = { onDisk: '[]', inMemory: '[]' };

  /** Switches are kept on disk, so that they outlive an update, and a restart that restores the tabs under new ids. */
  async restore(): Promise<void> {
    const [open, stored, wasAwake, secret = []] = await Promise.all([
      browser.tabs.query({}),
      browser.storage.local.get('tabs'),
      recall('awake'),
      recall<Saved>('incognito tabs'),
    ]);
    for (const tab of open) this.update(tab);
    const saved = (stored.tabs ?? []) as Saved;
    this.saved = { onDisk: JSON.stringify(saved), inMemory: JSON.stringify(secret) };
    for (const { id, url, switches } of [...saved, ...secret]) {
      const isHeir = (tab: Tab) =>
        !wasAwake && !tab.incognito && tab.url === url && !hasSwitches(tab) && !saved.some((one) => one.id === tab.id);
      const tab = this.byId.get(id) ?? [...this.byId.values()].find(isHeir);
      if (tab) tab.switches = switches;
    }
    if (!wasAwake) void remember('awake', true);
  }

  /** Nothing of an incognito tab goes to the disk, nor of one that is not yet known to be an ordinary one. */
  async save(): Promise<void> {
    const listOf = (isOnDisk: boolean): Saved =>
      this.all()
        .filter((tab) => hasSwitches(tab) && (tab.incognito === false) === isOnDisk)
        .map(({ id, url, switches }) => ({ id, url, switches }));
    const [tabs, secret] = [listOf(true), listOf(false)];
    const saved = { onDisk: JSON.stringify(tabs), inMemory: JSON.stringify(secret) };
    if (saved.onDisk !== this.saved.onDisk) await browser.storage.local.set({ tabs });
    if (saved.inMemory !== this.saved.inMemory) await remember('incognito tabs', secret);
    this.saved = saved;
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
    if (!this.closed.includes(id)) this.byId.set(id, tab);
    return tab;
  }

  update({ id, url, pendingUrl, title = '', discarded = false, incognito, status }: BrowserTabs.Tab): Tab | undefined {
    if (id === undefined || id < 0) return undefined;
    const old = this.ensure(id);
    // A tab is loading from the moment that it sets out for another page.
    const isLoading = status === 'loading' && (old.isLoading !== false || old.url !== url);
    const tab = Object.assign(old, { url: url ?? '', title, discarded, incognito, isLoading });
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
  setOut(id: number): void {
    this.ensure(id).leftAt = Date.now();
  }

  /** The tab has a new document. */
  commit(id: number, url: string): void {
    Object.assign(this.ensure(id), { url, isLoading: true, discarded: false });
  }

  setSwitches(id: number, switches: Switches): void {
    this.ensure(id).switches = switches;
  }

  remove(id: number): void {
    this.byId.delete(id);
    this.closed = [id, ...this.closed].slice(0, CLOSED_REMEMBERED);
  }

  inherit(childId: number, openerId: number): void {
    const opener = this.byId.get(openerId);
    if (opener && hasSwitches(opener)) this.ensure(childId).switches = opener.switches;
  }

  /** Changes the switches of every tab. */
  reset(change: (switches: Switches) => Switches = () => NO_SWITCHES): void {
    for (const tab of this.byId.values()) tab.switches = change(tab.switches);
  }

  /** A new page's first requests can come before the news that it has loaded; their origin gives it away. */
  pageUrl(id: number, origin: string | undefined): string | undefined {
    const tab = this.byId.get(id);
    const isNext = origin && tab?.nextUrl?.startsWith(`${origin}/`) && !tab.url.startsWith(`${origin}/`);
    return isNext ? tab?.nextUrl : tab?.url;
  }
}
