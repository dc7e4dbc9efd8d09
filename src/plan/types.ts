import type { Program } from '../engine/program';
import type { Pages } from '../rules/pages';
import type { UrlGlob } from '../rules/url-globs';
import type { DnrRule, Quota } from './dnr-rule';
import type { UrlFilter } from './dnr-url';
import type { BrowserName, TransportName } from './transports';

export type Engine = TransportName | 'off';

export interface RulePlacement {
  id: string;
  engine: Engine;
  /** Why it is not `dnr`. */
  reason?: string;
  /** What it asks for that neither back end can do. */
  warnings?: string[];
  /** What it does only in part in this browser, for some requests. */
  limits?: string[];
}

export interface PlanRequest {
  /** In running order. `perTab` if it is on in some tabs only, so that its DNR rules have to name them. */
  rulesets: { program: Program; perTab: boolean }[];
  /** Chromium if left out. */
  browser?: BrowserName;
  forceDebugger?: boolean;
  /** True if left out. */
  useDebugger?: boolean;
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

/** The URLs of those rules of a ruleset that run on the same pages. */
export interface PageClaims {
  pages: Pages;
  /** Calls that go to the engine where the debugger is absent, or listeners fall short. */
  held: UrlGlob[];
  /** Beside the debugger: calls whose stream a rule mocks or edits, and those whose body one reads. */
  streamed: UrlGlob[];
  watched: UrlGlob[];
  /** WebSockets that a rule may send elsewhere. */
  diverted: UrlGlob[];
}

export const FIRM = '2';

export interface Footprint {
  /**
   * Where any of its rules runs; where one needs its requests held, or the page transport even beside that; where one is about
   * messages; and where one reads a response's body, which may turn out to be a stream.
   */
  pages: Record<'any' | 'held' | 'page' | 'messages' | 'bodies', Pages>;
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
  /** A few globs that cover its held response rules. */
  responses: UrlGlob[];
  pageClaims: PageClaims[];
  /** What carries its rules of the page stage, if it has any. */
  injectsBy?: Engine;
  hasDnrResponseRules: boolean;
  rewrites: boolean;
  throttles: boolean;
  mocks: boolean;
  editsGuarded: boolean;
}

export interface RulesetPlan {
  brief: Brief;
  dnrRules: DnrRule[];
  /** In file order, each id once. */
  placements: RulePlacement[];
}
