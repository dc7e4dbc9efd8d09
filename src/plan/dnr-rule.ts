// The part of declarativeNetRequest's rule format that the planner writes.
import type { ResourceType } from '../rules/vocabulary';

export interface DnrCondition {
  urlFilter?: string;
  regexFilter?: string;
  isUrlFilterCaseSensitive?: boolean;
  resourceTypes: readonly ResourceType[];
  requestMethods?: string[];
  excludedRequestMethods?: string[];
  requestDomains?: string[];
  excludedRequestDomains?: string[];
  initiatorDomains?: string[];
  excludedInitiatorDomains?: string[];
  topDomains?: string[];
  excludedTopDomains?: string[];
  tabIds?: number[];
  excludedTabIds?: number[];
}

export interface DnrHeader {
  header: string;
  operation: 'set' | 'append' | 'remove';
  value?: string;
}

/** With no value, the header is removed. */
export const setOrRemove = (header: string, value: string | undefined): DnrHeader =>
  value === undefined ? { header, operation: 'remove' } : { header, operation: 'set', value };

export type DnrAction =
  | { type: 'block' | 'allow' }
  | { type: 'redirect'; redirect: { url: string } | { regexSubstitution: string } }
  | { type: 'modifyHeaders'; requestHeaders?: DnrHeader[]; responseHeaders?: DnrHeader[] };

export interface DnrRule {
  priority: number;
  condition: DnrCondition;
  action: DnrAction;
  /** The `ruleKey` of the rule that it stands for. The browser never sees this. */
  owner?: string;
}

/** Chromium keeps only 24 bits of a priority: a higher one wraps around, with no error. */
const BAND = 4_000_000;

/** Fixed bands, lowest first. `ordinal` is a rule's place in the running order of all rulesets. */
export const PRIORITY = {
  /** The last write wins. */
  header: (ordinal: number) => 1 + ordinal,
  /** The first to block or redirect wins. */
  ending: (ordinal: number) => 2 * BAND - ordinal,
  /** Keeps the bands below out of the debugger's claims. */
  claim: 2 * BAND + 1,
  /** Edits that only the browser can make, inside claims too. */
  pinned: (ordinal: number) => 2 * BAND + 2 + ordinal,
  /** A block that no other rule can come before. It holds inside claims too, even for what the debugger misses. */
  firmBlock: 4 * BAND - 1,
  tabOff: 4 * BAND,
  gate: 4 * BAND + 1,
  /** What a tab needs on its way out of the gate. */
  onward: 4 * BAND + 2,
};

/** The browser's quotas, less what claims, tab switches and the gate may need. */
export const QUOTA = { dynamic: 30_000, unsafe: 5000, session: 2900, regex: 900 };
export type Quota = typeof QUOTA;
export const FIREFOX_QUOTA: Quota = { ...QUOTA, dynamic: 5000 };
