import type { Analysis } from './analysis';
import type { DnrRule } from './dnr-rule';
import type { Engine } from './types';

/** A rule on its way through planning. It starts in DNR if it can, and each pass may move it out. */
export interface Placed {
  rule: Analysis;
  reaches: Analysis['reaches'];
  rulesetId: string;
  /** The key of its program. */
  program: string;
  perTab: boolean;
  ordinal: number;
  engine: Engine;
  reason?: string;
  warnings?: string[];
  isFirm?: boolean;
  pinned?: string[];
  dnrRules?: DnrRule[];
}

/** Rules of two profiles of one ruleset never meet the same request. */
export const mayRunTogether = (a: Placed, b: Placed): boolean => a.rulesetId !== b.rulesetId || a.program === b.program;

export function leaveToDebugger(placed: Placed, reason: string): void {
  if (placed.engine === 'dnr') Object.assign(placed, { engine: 'debugger', reason });
}

export function warn(placed: Placed, warning: string): void {
  placed.warnings = [...(placed.warnings ?? []), warning];
}
