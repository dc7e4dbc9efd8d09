// What the commands return. All of it is plain JSON.

import type { Verdict } from '../engine/explain';
import type { NearMiss } from '../engine/near-miss';
import type { Snapshot } from '../engine/snapshot';
import type { StreamEnd, StreamEvent, StreamFormat } from '../http/streams';
import type { Format, GivenFile, LoadOptions } from '../loading/types';
import type { MessagePart } from '../plan/transports';
import type { Engine, RulePlacement } from '../plan/types';
import type { Alert, Context, Exchange, Hit, Output } from '../rules/exchange';
import type { Problem } from '../rules/problem';
import type { Profile } from '../rules/profiles';
import type { EditingStage, NetworkError, Stage } from '../rules/vocabulary';

export type { Engine, RulePlacement };

export interface RulesetSummary {
  id: string;
  /** The file's name. */
  name: string;
  format: Format;
  /** Whether it is on in all tabs. A tab's own switch outranks this. */
  on: boolean;
  /** The tabs in which it has been switched on by itself. */
  onInTabs: number[];
  ruleCount: number;
  /** It runs only on pages of these sites. */
  sites?: string[];
  /** The profile in force in all tabs, and all that it has. A tab's own choice outranks this. */
  profile?: string;
  profiles?: string[];
  /** By rule id: where `setRule` has replaced the switch of its text. */
  ruleSwitches?: Record<string, boolean>;
  /** The other stored files that it extends or names. */
  needs?: string[];
  /** Whether `setSites` has replaced those of its text. */
  hasChosenSites: boolean;
  /** It is on, and has the debugger attached to the tabs of every site. */
  attachesEverywhere: boolean;
  /** The sites on whose pages it has matched since the browser started. */
  firedOn: string[];
  /** Goes up with each save. */
  revision: number;
  updatedAt: number;
  /** It is a recording that is too large to show or edit. */
  isHuge?: boolean;
  /** Why it no longer loads, if it does not. It can still be edited and exported. */
  damaged?: string;
  unrecorded?: LoadOptions['unrecorded'];
  /** It is a file of a linked folder, and follows the disk. */
  linked?: boolean;
  /** Why it runs the last good version of its linked files, and not the present one. */
  stale?: string;
}

export interface FolderInfo {
  name: string;
  /** One that is linked has a path, or the key of a handle. */
  path?: string;
  handle?: string;
  /** `unlinked`: a rule serves it, and the user has linked none of that name. `withdrawn`: the user must allow access again. */
  fault?: 'unlinked' | 'missing' | 'withdrawn' | 'noFileAccess' | 'unsupported';
  /** The ids of the rulesets that read it. */
  usedBy: string[];
}

export interface FolderEntry {
  name: string;
  isFolder: boolean;
}

export interface RulesetInfo extends RulesetSummary {
  rules: RulePlacement[];
}

/** One ruleset's share of a listing of rules. */
export interface RuleList {
  rulesetId: string;
  /** The values of the profile in force. */
  values: Profile;
  /** How many rules fit. Only the first 50 are given. */
  count: number;
  /** `rule` is its first part as JSON text, as it is written but without bodies and code. */
  rules: { id: string; rule: string; partCount: number; on: boolean; hits: number; warnings: string[] }[];
}

/** A request of a tab that comes close to a rule, and what that rule makes of it now. */
export interface NearRequest {
  url: string;
  /** Absent if only its URL and type are known. It is then tried as a GET with no headers. */
  method?: string;
  verdict: Verdict;
  /** The rule that cut it off, if one did, as JSON text without bodies and code. */
  earlier?: string;
}

export interface ImportReport {
  rulesets: RulesetInfo[];
  problems: Problem[];
}

export interface ImportPreview {
  files: {
    name: string;
    /** Absent for a data file or a ruleset's script. */
    format?: Format;
    on: boolean;
    /** Whether a stored file has this name. */
    replaces: boolean;
    hasScript: boolean;
    /** Whether it puts a script or a style into pages. */
    injects: boolean;
    /** The hosts that it sends requests to, and those of them that get the site's cookies. "*" is one that a template gives. */
    sendsTo: string[];
    sendsCookiesTo: string[];
    /** The linked folders and files that it reads. */
    reads: string[];
    /** Whether it would run only on some sites: by its text, by each of its rules, or by a stored choice. */
    isLimited: boolean;
    /** The sites of the hosts that its rules name. */
    namedSites: string[];
    ruleCount: number;
    /** The first 200 effective rules, each as JSON text in the Sluice format. */
    rules: string[];
  }[];
  /** The files that are no rulesets, and could be kept as bodies. */
  strays: string[];
  problems: Problem[];
}

/** Unless `done`, nothing changed, and `problems`, `conflict` or `breaks` says why. */
export interface ChangeReport {
  done: boolean;
  /** The ruleset as it now is. */
  ruleset?: RulesetSummary;
  problems: Problem[];
  /** The stored revision, if it is not the one that the edit started from. */
  conflict?: number;
  /** The rulesets that the change would break. Repeat it with `force` to go ahead. */
  breaks: { name: string; problems: Problem[] }[];
}

export interface DataFileSummary {
  id: string;
  name: string;
  size: number;
  isText: boolean;
  revision: number;
  /** The names of the rulesets that read it. */
  usedBy: string[];
  /** It is a file of a linked folder, and follows the disk. */
  linked?: boolean;
}

export interface Version {
  revision: number;
  savedAt: number;
  size: number;
}

export interface Draft {
  text: string;
  baseRevision: number;
  savedAt: number;
}

export type StoredFile = GivenFile & { id: string; revision: number };

export interface LogEntry {
  /** Rises with each entry. */
  id: number;
  /** Rises whenever any entry is added or changes. */
  version: number;
  time: number;
  /** As the page asked for it. */
  url: string;
  method: string;
  /** The site of the page that made the request. */
  site?: string;
  /** -1 for a page's service worker. */
  tabId: number;
  rules: string[];
  notes: string[];
  /** `action` is `block` if a rule ended the exchange, else `pass`. */
  alerts: (Alert & { action: 'block' | 'pass' })[];
  hits: Hit[];
  output: Output[];
  engine: Exclude<Engine, 'off'>;
  resourceType: Context['resourceType'];
  /** `pending` until the browser has accepted the result; `edited` only if it accepted a change. */
  outcome: 'pending' | 'pass' | 'edited' | 'redirect' | 'respond' | 'fail' | 'cancelled';
  status?: number;
  error?: NetworkError;
  durationMs?: number;
  /** Of the response's body, in bytes, if that is known. */
  size?: number;
  /** The GraphQL operations that it calls, if that is known. */
  operation?: string;
  /** For a stream, how many events it has had so far. */
  eventCount?: number;
}

export interface LoggedEvent extends StreamEvent {
  /** From 1. */
  number: number;
  /** Since the response began. */
  atMs: number;
  outcome: 'pending' | 'pass' | 'edited' | 'respond' | 'fail';
  /** The data that the page got, if a rule changed it. */
  edited?: string;
  rules: string[];
}

export interface LoggedStream {
  format: StreamFormat;
  /** The latest ones. */
  events: LoggedEvent[];
  /** Absent while it flows. `cancelled`: the page stopped reading. */
  end?: StreamEnd | 'cancelled';
}

export interface LogDetail extends LogEntry {
  stream?: LoggedStream;
  initiator?: string;
  pageUrl?: string;
  variables: Record<string, string>;
  tags: Exchange['tags'];
  before: Partial<Record<Stage, Snapshot>>;
  /** `response` is the mock if a rule answered. */
  after: Partial<Record<Stage, Snapshot>>;
}

export interface LogChanges {
  /** The entries that are new or changed, oldest first. */
  entries: LogEntry[];
  /** Pass this to the next call. */
  version: number;
  /** Entries with a lower id have been dropped or cleared. */
  firstId: number;
}

export interface Paused {
  id: string;
  stage: EditingStage;
  url: string;
  method: string;
  status?: number;
  /** Names in lower case. */
  headers: Record<string, string>;
  /** As text; empty if it cannot be read. */
  body: string;
  /** The same message with its header lines as they are, and binary kept safe. */
  message: Snapshot;
  /** Why the body cannot be replaced, if it cannot. */
  locked?: string;
  /** The parts that Firefox does not let an edit change. */
  fixed?: MessagePart[];
  tabId: number;
  rulesetId: string;
  rule: string;
  since: number;
  /** When the default action runs, if the rule has a timeout. */
  deadline?: number;
}

/**
 * `cancelled`: the user closed the debugger bar. `blocked`: the browser refused to attach.
 * `withheld`: the user has limited the extension's site access. `cached`: Firefox has not cleared what pages keep in memory.
 */
export interface Fault {
  kind: 'cancelled' | 'blocked' | 'withheld' | 'cached';
  message: string;
}

export interface Miss extends NearMiss {
  /** A URL that it missed. */
  url: string;
}

export interface TabStatus {
  tabId: number;
  url: string;
  title: string;
  /** The switch for everything. */
  enabled: boolean;
  /** The switch for this tab. */
  on: boolean;
  /** False for browser pages, where no rule can act. */
  reachable: boolean;
  debugged: boolean;
  recording: boolean;
  /** The debugger is off or kept out, so the page's own calls get the rules that need it, and other loads do not. */
  withoutDebugger: boolean;
  /** While there is one, some rules do not run in this tab. */
  fault?: Fault;
  /** `on` is the ruleset's switch as this tab sees it; `fitsSite` is false if it is limited to other sites. */
  rulesets: {
    id: string;
    name: string;
    on: boolean;
    onEverywhere: boolean;
    fitsSite: boolean;
    profile?: string;
    hits: number;
  }[];
  /** Matched requests since the page loaded. */
  hits: number;
  paused: number;
  /** The rules that name a URL which this page called, and did not run because they are limited to other sites. */
  missed: Miss[];
  /** The rule that mocked or edited this local page or one of its workers, which the browser then no longer counts as local. */
  remadeBy?: string;
  /** The browser installs every site's service worker anew on each page load, and Sluice set that off. */
  reinstallsWorkers: boolean;
}

/** What the worker tells open pages has changed. */
export type Topic = 'rulesets' | 'tabs' | 'log' | 'paused' | 'settings';
