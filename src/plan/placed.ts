import type { Analysis } from './analysis';
import type { DnrRule } from './dnr-rule';

/** A rule on its way through planning. It starts in DNR if it can, and each pass may move it out. */
export interface Placed {
  rule: Analysis;
  reaches: Analysis['reaches'];
  rulesetId: string;
  /** The key of its program. */
  program: string;
  perTab: boolean;
  ordinal: number;
  /** `held`: it needs the engine, and so the browser's transport that holds requests. */
  engine: 'dnr' | 'held' | 'page' | 'userScripts' | 'off';
  reason?: string;
  warnings?: string[];
  /** In Firefox: what it does only in part, and whether that is likely to matter. */
  limits?: { text: string; isGrave: boolean }[];
  /** In Firefox: a page's calls must meet it in the page. */
  usesPage?: boolean;
  /** In Firefox: it edits a response header that only DNR may. */
  editsGuarded?: boolean;
  isFirm?: boolean;
  pinned?: string[];
  dnrRules?: DnrRule[];
}

/** Rules of two profiles of one ruleset never meet the same request. */
export const mayRunTogether = (a: Placed, b: Placed): boolean => a.rulesetId !== b.rulesetId || a.program === b.program;

export function leaveToEngine(placed: Placed, reason: string): void {
  if (placed.engine === 'dnr') Object.assign(placed, { engine: 'held', reason });
}

export function warn(placed: Placed, warning: string): void {
  placed.warnings = [...(placed.warnings ?? []), warning];
}
