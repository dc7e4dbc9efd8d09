// What each transport can do. Where a rule goes, and what it is warned of, follow from these declarations.
import { RESOURCE_TYPES, type ResourceType, type Stage } from '../rules/vocabulary';
import type { DnrHeader } from './dnr-rule';
import { debuggerCanEdit, dnrCanAppend } from './header-support';

export type TransportName = 'dnr' | 'debugger' | 'page' | 'userScripts';

export interface Abilities {
  name: TransportName;
  stages: readonly Stage[];
  /** The requests that it sees. */
  resourceTypes: readonly ResourceType[];
  /** It hands messages to the engine, and so can run any action. Otherwise an action needs a form of its own there. */
  holds: boolean;
  canEditHeader(stage: Stage, edit: Pick<DnrHeader, 'header' | 'operation'>): boolean;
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
};

/** It takes requests and responses only where the debugger is absent. DNR edits their headers for it. */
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

/** Cheapest first. */
const TRANSPORTS = [DNR, USER_SCRIPTS, DEBUGGER, PAGE];

/** The transport that brings a stage's messages to the engine. */
export const holderOf = (stage: Stage): Abilities =>
  TRANSPORTS.find(({ holds, stages }) => holds && stages.includes(stage)) as Abilities;
