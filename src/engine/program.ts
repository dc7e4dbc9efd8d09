import { isOnSites } from '../http/site';
import { wireHost } from '../http/url';
import { parseJson, printJson } from '../json/value';
import { asRun } from '../rules/as-run';
import type { Profile, Profiles } from '../rules/profiles';
import { underProfile } from '../rules/profiles';
import type { Rule, Ruleset, RulesetSettings } from '../rules/ruleset';
import { urlGlobsOf } from '../rules/url-globs';
import { STAGES, type Stage, stagesOf } from '../rules/vocabulary';
import { buildIndex, lookUp, type UrlIndex } from './url-index';

/** A compiled ruleset as plain data. It is a few large values, so loading it takes no time for each rule. */
export interface PackedProgram extends RulesetSettings {
  id: string;
  /** Every rule as JSON, end to end, in running order. */
  text: string;
  ends: Uint32Array;
  /** The position of each rule, in the order of the file. */
  fileOrder: Uint32Array;
  indexes: Record<Stage, UrlIndex>;
  /** For a ruleset with profiles: all of them, the one that these rules are for, and the rules as written, as JSON. */
  profiles?: { all: Profiles; name: string; written: string };
}

const EXACT = '!';

/** JSON.stringify writes an exact number as an object, with this key. */
const EXACT_NUMBER = '"isLosslessNumber":true';

function pack(rule: Rule): string {
  const text = JSON.stringify(rule);
  return text.includes(EXACT_NUMBER) ? EXACT + printJson(rule) : text;
}

const inRunningOrder = (rules: readonly Rule[]): Rule[] =>
  rules.toSorted((a, b) => (a.phase ?? 0) - (b.phase ?? 0) || (b.priority ?? 0) - (a.priority ?? 0));

/** The rules to list and count. Quiet ones are housekeeping, unless they are all there is, as for a script alone. */
export const listed = <R extends { quiet?: boolean }>(rules: R[]): R[] =>
  rules.every(({ quiet }) => quiet) ? rules : rules.filter(({ quiet }) => !quiet);

/** One ruleset, ready to run. It never changes, so an exchange that holds it sees one whole version. */
export class Program {
  readonly id: string;
  /** Tells it from the programs of other rulesets, and of its own ruleset's other profiles. */
  readonly key: string;
  readonly profile?: string;
  private readonly siblings = new Map<string, Program>();
  readonly sites?: string[];
  readonly policies: RulesetSettings['policies'];
  private readonly unpacked = new Map<number, Rule>();
  /** An exchange asks about its URL several times. */
  private lastFound?: { stage: Stage; url: string; positions: readonly number[] };

  constructor(readonly packed: PackedProgram) {
    this.id = packed.id;
    this.profile = packed.profiles?.name;
    this.key = this.profile === undefined ? this.id : `${this.id} ${this.profile}`;
    this.sites = packed.sites;
    this.policies = packed.policies;
  }

  static compile(id: string, ruleset: Omit<Ruleset, 'sluice'>, profile?: string): Program {
    const { rules: written, sites, policies, profiles: all = {} } = ruleset;
    const name = profile ?? Object.keys(all)[0];
    const profiles = name === undefined ? undefined : { all, name, written: printJson(written) };
    const given = asRun(name === undefined ? written : underProfile(written, name, all[name] ?? {}));
    const rules = inRunningOrder(given);
    const positions = new Map(rules.map((rule, position) => [rule, position]));
    const fileOrder = Uint32Array.from(given, (rule) => positions.get(rule) ?? 0);
    const texts = rules.map(pack);
    let end = 0;
    const ends = Uint32Array.from(texts, ({ length }) => {
      end += length;
      return end;
    });
    const indexFor = (stage: Stage) => {
      const running = [...rules.entries()].filter(
        ([, rule]) => rule.enabled !== false && stagesOf(rule.stage).includes(stage),
      );
      return buildIndex(new Map(running.map(([position, { when }]) => [position, urlGlobsOf(when)])));
    };
    const indexes = Object.fromEntries(STAGES.map((stage) => [stage, indexFor(stage)])) as PackedProgram['indexes'];
    const text = texts.join('');
    return new Program({ id, sites: sites?.map(wireHost), policies, profiles, text, ends, fileOrder, indexes });
  }

  get profiles(): string[] {
    return Object.keys(this.packed.profiles?.all ?? {});
  }

  /** Those of its profile. */
  get values(): Profile {
    const { profiles } = this.packed;
    return profiles?.all[profiles.name] ?? {};
  }

  /** Its ruleset under the first of these profiles that it has, or else itself. */
  under(...wanted: (string | undefined)[]): Program {
    const { id, sites, policies, packed } = this;
    const profiles = packed.profiles?.all;
    const name = profiles && wanted.find((one) => one !== undefined && Object.hasOwn(profiles, one));
    if (name === undefined || name === this.profile) return this;
    const sibling =
      this.siblings.get(name) ?? Program.compile(id, { rules: this.written(), sites, policies, profiles }, name);
    this.siblings.set(name, sibling);
    return sibling;
  }

  /** In the order of the file, and with no profile's values in them. */
  written(): Rule[] {
    const { profiles, fileOrder } = this.packed;
    return profiles ? (parseJson(profiles.written) as Rule[]) : Array.from(fileOrder, (at) => this.peek(at));
  }

  get size(): number {
    return this.packed.ends.length;
  }

  /** The same object each time, so that what is compiled for it is kept. */
  rule(position: number): Rule {
    const rule = this.peek(position);
    this.unpacked.set(position, rule);
    return rule;
  }

  /** For a pass over all rules, which should not keep them in memory. */
  peek(position: number): Rule {
    return this.unpacked.get(position) ?? this.unpack(position);
  }

  rules(): Rule[] {
    return Array.from({ length: this.size }, (_, position) => this.peek(position));
  }

  hasStage(stage: Stage): boolean {
    const { always, positions } = this.packed.indexes[stage];
    return always.length + positions.length > 0;
  }

  /** The positions of the enabled rules of a stage that could match this URL, in order. */
  candidates(stage: Stage, url: string): readonly number[] {
    if (!this.hasStage(stage)) return [];
    if (this.lastFound?.url !== url || this.lastFound.stage !== stage)
      this.lastFound = { stage, url, positions: lookUp(this.packed.indexes[stage], url) };
    return this.lastFound.positions;
  }

  runsOn(pageUrl: string | undefined): boolean {
    return !this.sites || isOnSites(this.sites, pageUrl);
  }

  private unpack(position: number): Rule {
    const text = this.packed.text.slice(this.packed.ends[position - 1] ?? 0, this.packed.ends[position]);
    return text.startsWith(EXACT) ? (parseJson(text.slice(1)) as Rule) : JSON.parse(text);
  }
}
