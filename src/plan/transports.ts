// What each transport can do. Where a rule goes, and what it is warned of, follow from these declarations.
import { RESOURCE_TYPES, type ResourceType, type Stage } from '../rules/vocabulary';
import type { DnrHeader } from './dnr-rule';
import { debuggerCanEdit, dnrCanAppend, listenerCanEdit } from './header-support';
import { OF_DEBUGGER, OF_LISTENER, type Shortfall } from './shortfalls';

export type TransportName = 'dnr' | 'debugger' | 'listener' | 'page' | 'userScripts';

export const BROWSERS = ['chromium', 'firefox'] as const;
export type BrowserName = (typeof BROWSERS)[number];

export type MessagePart = 'method' | 'status' | 'headers' | 'body';

export interface Abilities {
  name: TransportName;
  stages: readonly Stage[];
  /** The requests that it sees. */
  resourceTypes: readonly ResourceType[];
  /** It hands messages to the engine, and so can run any action. Otherwise an action needs a form of its own there. */
  holds: boolean;
  canEditHeader(stage: Stage, edit: Pick<DnrHeader, 'header' | 'operation'>): boolean;
  shortfalls?: readonly Shortfall[];
  /** What can no longer be changed while a message is paused. */
  fixedInPause?: Partial<Record<Stage, MessagePart[]>>;
}

export const DNR: Abilities = {
  name: 'dnr',
  stages: ['request', 'response'],
  resourceTypes: RESOURCE_TYPES,
  holds: false,
  canEditHeader: (stage, { header, operation }) => operation !== 'append' || dnrCanAppend(stage, header),
};

export const DEBUGGER: Abilities = {
  name: 'debugger',
  stages: ['request', 'response', 'event', 'page'],
  resourceTypes: RESOURCE_TYPES.filter((type) => type !== 'websocket' && type !== 'webtransport'),
  holds: true,
  canEditHeader: debuggerCanEdit,
  shortfalls: OF_DEBUGGER,
};

export const LISTENER: Abilities = {
  name: 'listener',
  stages: ['request', 'response', 'event', 'page'],
  resourceTypes: RESOURCE_TYPES.filter((type) => type !== 'webtransport' && type !== 'webbundle'),
  holds: true,
  canEditHeader: listenerCanEdit,
  shortfalls: OF_LISTENER,
  fixedInPause: { request: ['method', 'body'], response: ['status', 'headers'] },
};

/** It takes requests and responses only where the debugger is absent, or listeners fall short. DNR edits their headers for it. */
export const PAGE: Abilities = {
  name: 'page',
  stages: ['request', 'response', 'message', 'event'],
  resourceTypes: ['xmlhttprequest', 'websocket'],
  holds: true,
  canEditHeader: () => true,
};

export const USER_SCRIPTS: Abilities = {
  name: 'userScripts',
  stages: ['page'],
  resourceTypes: ['main_frame', 'sub_frame'],
  holds: false,
  canEditHeader: () => false,
};

/** The transport that holds requests for the engine, wherever they come from. */
export const HOLDERS: Record<BrowserName, Abilities> = { chromium: DEBUGGER, firefox: LISTENER };
