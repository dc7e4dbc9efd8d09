import { isWebUrl, parseUrl } from '../http/url';
import { recall, remember } from './session-memory';

export interface Switches {
  off?: boolean;
  recording?: boolean;
  /** Where the tab differs from a ruleset's own switch, by ruleset id. */
  rulesets: Record<string, boolean>;
}

export interface Tab {
  readonly id: number;
  url: string;
  title: string;
  discarded: boolean;
  isLoading?: boolean;
  createdAt?: number;
  /** Unknown until the debugger has been attached. */
  isolatesPopups?: boolean;
  /** Where it is going, from the start of a navigation. */
  nextUrl?: string;
  leftAt?: number;
  switches: Switches;
}

type Saved = Pick<Tab, 'id' | 'url' | 'switches'>[];

export const hasSwitches = ({ switches }: Pick<Tab, 'switches'>): boolean =>
  Boolean(switches.off || switches.recording || Object.keys(switches.rulesets).length > 0);

export const hostOf = (url = ''): string | undefined => (isWebUrl(url) ? parseUrl(url)?.hostname : undefined);

/** The open tabs and their switches. */
export class Tabs {
  private readonly byId = new Map<number, Tab>();
  private saved = '[]';

  /** Switches are kept on disk, so that they outlive an update, and a restart that restores the tabs under new ids. */
  async restore(): Promise<void> {
    const [open, stored, wasAwake] = await Promise.all([
      chrome.tabs.query({}),
      chrome.storage.local.get<{ tabs?: Saved }>('tabs'),
      recall('awake'),
    ]);
    for (const tab of open) this.update(tab);
    const saved = stored.tabs ?? [];
    this.saved = JSON.stringify(saved);
    for (const { id, url, switches } of saved) {
      const isHeir = (tab: Tab) =>
        !wasAwake && tab.url === url && !hasSwitches(tab) && !saved.some((one) => one.id === tab.id);
      const tab = this.byId.get(id) ?? this.all().find(isHeir);
      if (tab) tab.switches = switches;
    }
    if (!wasAwake) void remember('awake', true);
  }

  async save(): Promise<void> {
    const tabs: Saved = this.all()
      .filter(hasSwitches)
      .map(({ id, url, switches }) => ({ id, url, switches }));
    const text = JSON.stringify(tabs);
    if (text !== this.saved) await chrome.storage.local.set({ tabs });
    this.saved = text;
  }

  /** Differs whenever a switch does. */
  get signature(): string {
    return JSON.stringify(this.all().flatMap((tab) => (hasSwitches(tab) ? [[tab.id, tab.switches]] : [])));
  }

  all(): Tab[] {
    return [...this.byId.values()];
  }

  get(id: number): Tab | undefined {
    return this.byId.get(id);
  }

  /** Asks the browser, for a command that may have outrun the tab's first event. */
  async require(id: number): Promise<Tab> {
    const found =
      this.byId.get(id) ??
      (await chrome.tabs.get(id).then(
        (tab) => this.update(tab),
        () => undefined,
      ));
    if (!found) throw new Error(`There is no tab with the id ${id}.`);
    return found;
  }

  ensure(id: number): Tab {
    const tab = this.byId.get(id) ?? { id, url: '', title: '', discarded: false, switches: { rulesets: {} } };
    this.byId.set(id, tab);
    return tab;
  }

  update({ id, url, pendingUrl, title = '', discarded, status }: chrome.tabs.Tab): Tab | undefined {
    if (id === undefined || id < 0) return undefined;
    const tab = Object.assign(this.ensure(id), { url: url ?? '', title, discarded, isLoading: status === 'loading' });
    if (!url) tab.nextUrl ??= pendingUrl;
    return tab;
  }

  remove(id: number): void {
    this.byId.delete(id);
  }

  inherit(childId: number, openerId: number): void {
    const opener = this.byId.get(openerId);
    if (opener && hasSwitches(opener)) this.ensure(childId).switches = structuredClone(opener.switches);
  }

  /** Drops every tab's own switch for one ruleset, or all of its switches. */
  reset(rulesetId?: string): void {
    for (const tab of this.byId.values()) {
      if (rulesetId === undefined) tab.switches = { rulesets: {} };
      else delete tab.switches.rulesets[rulesetId];
    }
  }

  /** A new page's first requests can come before the news that it has loaded; their origin gives it away. */
  pageUrl(id: number, origin: string | undefined): string | undefined {
    const tab = this.byId.get(id);
    const isNext = origin && tab?.nextUrl?.startsWith(`${origin}/`) && !tab.url.startsWith(`${origin}/`);
    return isNext ? tab?.nextUrl : tab?.url;
  }
}
