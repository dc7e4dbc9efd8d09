import type { Program } from '../engine/program';
import type { Pages } from '../rules/pages';
import type { UrlGlob } from '../rules/url-globs';
import type { DnrRule, Quota } from './dnr-rule';
import type { UrlFilter } from './dnr-url';
import type { TransportName } from './transports';

export type Engine = TransportName | 'off';

export interface RulePlacement {
  id: string;
  engine: Engine;
  /** Why it is not `dnr`. */
  reason?: string;
  /** What it asks for that neither back end can do. */
  warnings?: string[];
}

export interface PlanRequest {
  /** In running order. `perTab` if it is on in some tabs only, so that its DNR rules have to name them. */
  rulesets: { program: Program; perTab: boolean }[];
  forceDebugger?: boolean;
  /** Whether the user has allowed user scripts, and whether Sluice is switched off in some tab. */
  mayUseUserScripts?: boolean;
  hasOffTabs?: boolean;
  /** What the browser has refused: regexes, and whole rules by `ruleKey`, each with its reason. */
  refusedRegexes?: ReadonlyMap<string, string>;
  refusedRules?: ReadonlyMap<string, string>;
  /** Why DNR takes no rule at all, if it does not. */
  refusedAll?: string;
  quota?: Quota;
}

export interface Claim {
  glob: UrlGlob;
  /** `response` if nothing has to be done at the request, which saves a pause. */
  stage: 'request' | 'response';
  /** What keeps DNR out of the claim; none if no DNR rule reaches into it. */
  allow: UrlFilter[];
}

export const FIRM = '2';

export interface Footprint {
  /** Where any of its rules runs, where one needs each of these transports, and where one is about messages or diverts sockets. */
  pages: Record<'any' | 'debugger' | 'page' | 'messages' | 'sockets', Pages>;
  /** The sites that a tab must not reach before the debugger is attached. */
  gated: 'all' | string[];
  /** A few globs that cover the URLs that its limited rules name. */
  named: UrlGlob[];
}

/** What the worker needs for handling traffic. It is small, so that a waking worker need not plan again. */
export interface Brief extends Footprint {
  claims: Claim[];
  /** A few globs that cover the requests whose result the debugger will not see, and the log must learn elsewhere. */
  unreported: UrlGlob[];
  /** For each position in the program, `1` if DNR runs that rule, FIRM if it does so inside claims too, else `0`. */
  inDnr: string;
  /** By rule id: the headers that DNR edits for it inside claims too, and what cannot be done. */
  pinned: [id: string, headers: string[]][];
  warnings: [id: string, warnings: string[]][];
  needsFacts: boolean;
  /** A few globs that cover its response rules in the debugger. */
  responses: UrlGlob[];
  /** A few globs that cover the WebSockets that it may send elsewhere. */
  divertedSockets: UrlGlob[];
  /** What carries its rules of the page stage, if it has any. */
  injectsBy?: Engine;
  hasDnrResponseRules: boolean;
  rewrites: boolean;
  throttles: boolean;
}

export interface RulesetPlan {
  brief: Brief;
  dnrRules: DnrRule[];
  /** In file order, each id once. */
  placements: RulePlacement[];
}
