import type { Program } from '../../engine/program';
import type { RunOptions } from '../../engine/run';
import { buildIndex, lookUp, type UrlIndex } from '../../engine/url-index';
import type { Brief, Claim, Engine } from '../../plan/types';
import { HTTP } from '../../rules/actions/definition';
import { includesPage } from '../../rules/pages';
import type { Rule } from '../../rules/ruleset';
import { globMatches, WILD } from '../../rules/url-globs';
import type { Switches } from './switches';

/** A ruleset that is on somewhere, under one of its profiles. */
export interface Active {
  program: Program;
  brief: Brief;
  /** Whether it runs in a tab that has these switches, unless that tab is off. */
  runsWith(switches: Switches): boolean;
  /** It runs in some tabs and not in others. */
  perTab: boolean;
  /** Differs whenever its rules do. */
  stamp: string;
}

/** A tab that is being recorded is one big claim. */
export const RECORDING: Claim = { glob: WILD, stage: 'request', allow: [{}] };

/** The rulesets that one tab or service worker runs. An exchange keeps its lineup, and so one whole version of the rules. */
export class Lineup {
  readonly programs: Program[];
  readonly claims: Claim[];
  readonly throttles: boolean;
  readonly hasEventRules: boolean;
  private index?: UrlIndex;
  private readonly stages: Set<Claim['stage']>;
  /** A page's requests tend to follow each other into one claim. */
  private lastMet?: Claim;
  /** A request is asked about at each of its stages. */
  private lastMissed: { url?: string; stage?: Claim['stage'] } = {};

  constructor(
    readonly rulesets: Active[],
    readonly recording = false,
  ) {
    this.programs = rulesets.map(({ program }) => program);
    this.throttles = rulesets.some(({ brief }) => brief.throttles);
    this.hasEventRules = this.programs.some((program) => program.hasStage('event'));
    this.claims = recording ? [RECORDING] : rulesets.flatMap(({ brief }) => brief.claims);
    this.stages = new Set(this.claims.map(({ stage }) => stage));
  }

  /** Differs whenever its rules do. */
  get key(): string {
    return `${this.recording} ${this.rulesets.map(({ stamp }) => stamp)}`;
  }

  get isIdle(): boolean {
    return this.programs.length === 0 && !this.recording;
  }

  hasClaimOn(url: string, stage?: Claim['stage']): boolean {
    if (stage && !this.stages.has(stage)) return false;
    const covers = (claim?: Claim) => claim && (stage ?? claim.stage) === claim.stage && globMatches(claim.glob, url);
    if (covers(this.lastMet)) return true;
    if (url === this.lastMissed.url && stage === this.lastMissed.stage) return false;
    this.index ??= buildIndex(new Map(this.claims.map(({ glob }, at) => [at, [glob]])));
    const met = lookUp(this.index, url).find((at) => covers(this.claims[at]));
    if (met === undefined) this.lastMissed = { url, stage };
    else this.lastMet = this.claims[met];
    return met !== undefined;
  }

  /** Whether a request or response rule that could match this URL passes a test. */
  hasRuleFor(url: string, test: (rule: Rule, isInDnr: boolean) => boolean): boolean {
    return this.rulesets.some(({ program, brief }) =>
      HTTP.some((stage) =>
        program.candidates(stage, url).some((at) => test(program.rule(at), brief.inDnr[at] !== '0')),
      ),
    );
  }

  /** Runs only the rules that DNR does not. */
  get pastDnr(): RunOptions {
    return {
      candidates: (program, stage, url) =>
        program.candidates(stage, url).filter((at) => this.briefOf(program.id)?.inDnr[at] === '0'),
    };
  }

  /** Those of its rulesets that have a rule, of any kind or for one transport, that can run on one of these pages. */
  on(need: keyof Brief['pages'], ...pageUrls: (string | undefined)[]): Active[] {
    return this.rulesets.filter(({ brief }) => pageUrls.some((url) => includesPage(brief.pages[need], url)));
  }

  /** Whether it has anything to do with one of these pages. */
  concerns(...pageUrls: (string | undefined)[]): boolean {
    return this.recording || this.on('any', ...pageUrls).length > 0;
  }

  needsHolder(...pageUrls: (string | undefined)[]): boolean {
    return this.recording || this.on('held', ...pageUrls).length > 0;
  }

  get needsHolderSomewhere(): boolean {
    return this.rulesets.some(({ brief: { pages } }) => pages.held === 'all' || pages.held.sites.length > 0);
  }

  injectedBy(engine: Engine): Active[] {
    return this.rulesets.filter(({ brief }) => brief.injectsBy === engine);
  }

  briefOf(rulesetId: string): Brief | undefined {
    return this.rulesets.find(({ program }) => program.id === rulesetId)?.brief;
  }
}
