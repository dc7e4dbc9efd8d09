import type { Problem } from '../rules/problem';
import type { Ruleset } from '../rules/ruleset';

export type Format =
  | 'sluice'
  | 'cdpnetool'
  | 'relaycore'
  | 'waf'
  | 'request-blocker'
  | 'pbh'
  | 'requestly'
  | 'modheader'
  | 'header-editor'
  | 'redirector'
  | 'resource-override'
  | 'netify'
  | 'har';

/** A file as a caller hands it over. */
export type GivenFile = { name: string; text: string } | { name: string; base64: string; encoding?: string };

/** A file as it is kept, under a path-like name. Only data that is not text is kept as bytes. */
export interface SourceFile {
  name: string;
  content: string | Uint8Array;
}

/** A file that a rule file extends or reads, and where it says so. */
interface FileUse {
  name: string;
  file: string;
  line?: number;
}

export interface Files {
  get(name: string): SourceFile | undefined;
}

export interface LoadOptions {
  /** 0 is unlimited. */
  extendsDepth?: number;
  /** What a HAR ruleset does with a request that it has no recording of. */
  unrecorded?: 'pass' | 'fail';
  /** The code page of those files that are not Unicode. Left out, it has to be clear from their bytes. */
  encoding?: string;
  /** Whether a name lies in a linked folder. */
  isLinked?(name: string): boolean;
  /** For an import: whether a stored ruleset reads this name as data or as its script. */
  isNeeded?(name: string): boolean;
}

export interface TargetRewrite {
  /** The file whose `extends` asked for it. */
  file: string;
  via: 'tag' | 'ids';
  /** The tag, or the ids. */
  selector: string[];
  from: string[];
  to: string[];
}

/** Where a rule was written, and what became of it on the way to the effective ruleset. */
export interface Origin {
  id: string;
  file: string;
  pointer: string;
  line?: number;
  tags: string[];
  /** Its targets after any rewrite; empty for a rule that has none. */
  targets: string[];
  /** The position in the entry file's `extends` through which it came; absent for the file's own rules. */
  parent?: number;
  rewrites?: TargetRewrite[];
  /** Why the entry file leaves it out, if it does. */
  dropped?: 'id' | 'tag' | 'duplicate';
}

/** A folder that a rule serves. */
export interface FolderUse extends FileUse {
  /** As it is written in `file`. */
  path: string;
}

export interface Loaded {
  format?: Format;
  /** Absent if there is an error. It stands alone: inherited rules are merged in and files are read in. */
  ruleset?: Ruleset;
  /** One for each effective rule id, in file order, and one for each rule that the entry file drops. */
  origins: Origin[];
  /** The stored name of each entry of the file's `extends`. */
  parents: string[];
  /** Every other name that loading asked for, found or not. If one of them changes, load again. */
  dependencies: string[];
  uses?: FileUse[];
  folders?: FolderUse[];
  problems: Problem[];
}

export interface AcceptedFile {
  file: SourceFile;
  /** Absent for a data file or a ruleset's script. */
  loaded?: Loaded;
  /** False for data, and for a ruleset that another of the same import extends. */
  on: boolean;
}

export interface ImportPlan {
  accepted: AcceptedFile[];
  /** The names of the files that are refused because they are in no format that Sluice reads. */
  strays: string[];
  problems: Problem[];
}
