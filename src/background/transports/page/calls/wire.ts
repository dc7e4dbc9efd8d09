// What a page is not shown of its own call: all the headers of the response, a redirect, and the name of a failure.
import browser from 'webextension-polyfill';
import { IS_FIREFOX } from '../../../../commands/wire';
import type { HeaderList } from '../../../../http/headers';
import { withoutFragment } from '../../../../http/url';
import { EVERY_REQUEST } from '../../../../plan/match-patterns';
import { RequestListener, type Seen } from '../../../runtime/request-listener';
import { atMost } from '../../../runtime/timing';
import { headersFrom } from '../../header-lines';

/** Its listeners slow every call, so they go soon after the last use. */
const LINGER_MS = 3000;
/** The page's word can overtake the browser's. */
const LATE_MS = 200;

export interface Heard {
  head?: { url: string; status: number; headers: HeaderList };
  error?: string;
}

export interface Tap {
  heard(): Promise<Heard>;
  end(): void;
}

export class Wire {
  private readonly taps = new Map<string, { method: string; hear(heard: Heard): void }>();
  private readonly listeners = [
    new RequestListener(browser.webRequest.onHeadersReceived, (seen) => this.note(seen), [
      'responseHeaders',
      ...(IS_FIREFOX ? [] : ['extraHeaders']),
    ]),
    new RequestListener(browser.webRequest.onErrorOccurred, (seen) => this.note(seen)),
  ];
  private listening?: Promise<unknown>;
  private timer?: ReturnType<typeof setTimeout>;

  /** Listens for the call whose URL has this fragment. */
  async tap(mark: string, method: string): Promise<Tap> {
    let heard: Heard = {};
    const first = new Promise<void>((resolve) => {
      const hear = (news: Heard) => {
        heard = { ...heard, ...news };
        resolve();
      };
      this.taps.set(mark, { method, hear });
    });
    clearTimeout(this.timer);
    this.listening ??= this.listen(true);
    await this.listening;
    return {
      heard: () => atMost(LATE_MS, first).then(() => heard),
      end: () => {
        if (this.taps.delete(mark) && this.taps.size === 0) this.timer = setTimeout(() => this.stop(), LINGER_MS);
      },
    };
  }

  /** Resolves once the browser has heard of it. */
  private listen(isOn: boolean): Promise<unknown> {
    for (const listener of this.listeners)
      listener.hear(isOn ? [{ urls: EVERY_REQUEST, types: ['xmlhttprequest'] }] : []);
    return browser.runtime.getPlatformInfo();
  }

  private stop(): void {
    this.listening = undefined;
    void this.listen(false);
  }

  private note({ url, method, statusCode: status = 0, responseHeaders, error }: Seen): undefined {
    const tap = this.taps.get(url.slice(url.indexOf('#')));
    const headers = headersFrom(responseHeaders, IS_FIREFOX);
    if (error) tap?.hear({ error });
    else if (method !== 'OPTIONS' || tap?.method === method)
      tap?.hear({ head: { url: withoutFragment(url), status, headers } });
  }
}
