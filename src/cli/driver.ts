// What the command needs of a browser, whichever it is.
import type { Browser } from '../node/find-browser';
import type { InWorker } from '../node/remote';
import type { BrowserName } from '../plan/transports';

export interface BrowserOptions {
  browser?: BrowserName;
  headless?: boolean;
  /** A folder that is kept. Without it the profile is temporary. */
  profile?: string;
  /** More flags for the browser. */
  browserArg?: string[];
}

export interface Driver {
  browser: Browser;
  inWorker: InWorker;
  /** Begins a navigation. Resolves, once it has begun or failed, to why it failed. */
  load(tabId: number, url: string): Promise<string | undefined>;
  /** The function is sent as text. */
  inPage<Result>(tabId: number, run: () => Result | Promise<Result>): Promise<Result>;
  /** Grants what a user would be asked for. */
  prepare(): Promise<unknown>;
  isClosed(): boolean;
  /** Loads the extension from its folder again. Only in Chromium. */
  reinstall?(): Promise<unknown>;
  /** Resolves once the browser is gone and its temporary profile too: true unless it crashed or was killed. */
  ended: Promise<boolean>;
  close(): Promise<unknown>;
}

export class NoDisplay extends Error {}

export const hasDisplay = ({ DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION, CI } = process.env): boolean =>
  ['darwin', 'win32'].includes(process.platform) ? !SSH_CONNECTION && !CI : Boolean(DISPLAY || WAYLAND_DISPLAY);
