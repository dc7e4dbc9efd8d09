// How the extension's own pages reach the commands.
import type { CommandName } from './table';

/** Sent with `runtime.sendMessage`. */
export interface Call {
  command: CommandName;
  args: unknown[];
}

export type Reply = { result: unknown } | { error: string };

/** A port of this name gets a Topic whenever something changes. It closes when the worker sleeps. */
export const EVENTS_PORT = 'events';

export const OPTIONS_PAGE = 'options/index.html';
export const POPUP_PAGE = 'popup/index.html';
export const PANEL_PAGE = 'options/panel/index.html';

/** False outside the extension. */
export const IS_FIREFOX = globalThis.location?.protocol === 'moz-extension:';
