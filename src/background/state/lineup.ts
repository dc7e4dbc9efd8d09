import type { Program } from '../../engine/program';
import { buildIndex, lookUp, type UrlIndex } from '../../engine/url-index';
import type { Brief, Claim } from '../../plan/types';
import { globMatches, WILD } from '../../rules/url-globs';

/** A ruleset that is on somewhere. */
export interface Active {
  program: Program;
  brief: Brief;
  /** Its switch for all tabs. */
  on: boolean;
  /** Some tab's own switch for it says otherwise. */
  perTab: boolean;
  /** Differs whenever its rules do. */
  stamp?: string;
}

/** A tab that is being recorded is one big claim. */
export const RECORDING: Claim = { glob: WILD, stage: 'request', allow: [{}] };

/** The rulesets that one tab or service worker runs. An exchange keeps its lineup, and so one whole version of the rules. */
export class Lineup {
  readonly programs: Program[];
  readonly claims: Claim[];
  readonly throttles: boolean;
  private index?: UrlIndex;

  constructor(
    readonly rulesets: Active[],
    readonly recording = false,
  ) {
    this.programs = rulesets.map(({ program }) => program);
    this.throttles = rulesets.some(({ brief }) => brief.throttles);
    this.claims = recording ? [RECORDING] : rulesets.flatMap(({ brief }) => brief.claims);
  }

  get isIdle(): boolean {
    return this.programs.length === 0 && !this.recording;
  }

  hasClaimOn(url: string, stage?: Claim['stage']): boolean {
    this.index ??= buildIndex(new Map(this.claims.map(({ glob }, at) => [at, [glob]])));
    return lookUp(this.index, url).some((at) => {
      const claim = this.claims[at] as Claim;
      return (stage ?? claim.stage) === claim.stage && globMatches(claim.glob, url);
    });
  }

  /** A ruleset that is limited to sites claims nothing in a tab that is elsewhere. */
  needsDebugger(...pageUrls: (string | undefined)[]): boolean {
    return (
      this.recording ||
      this.rulesets.some(({ program, brief }) => brief.claims.length > 0 && pageUrls.some((url) => program.runsOn(url)))
    );
  }

  /** Those with rules for the messages of this page's sockets. */
  forMessages(pageUrl: string | undefined): Active[] {
    return this.rulesets.filter(({ program }) => program.hasStage('message') && program.runsOn(pageUrl));
  }

  briefOf(rulesetId: string): Brief | undefined {
    return this.rulesets.find(({ program }) => program.id === rulesetId)?.brief;
  }
}
