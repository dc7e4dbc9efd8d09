import type { Protocol } from 'devtools-protocol';
import type { Program } from '../../engine/program';
import { buildIndex, lookUp, type UrlIndex } from '../../engine/url-index';
import { parseUrl } from '../../http/url';
import { fetchPatternOf } from '../../plan/claims';
import type { Brief, Claim } from '../../plan/types';
import { globMatches, WILD } from '../../rules/url-globs';
import type { Switches, Tab } from '../tabs';

export interface Active {
  program: Program;
  brief: Brief;
  /** Its switch for all tabs. */
  on: boolean;
}

/** A tab that is being recorded is one big claim. */
export const RECORDING: Claim = { glob: WILD, stage: 'request', allow: [{}] };

export const isOnIn = (switches: Switches | undefined, id: string, byDefault: boolean): boolean =>
  switches?.rulesets[id] ?? byDefault;

/** The rulesets that one tab or service worker runs. An exchange keeps its profile, and so one whole version of the rules. */
export class Profile {
  readonly programs: Program[];
  readonly patterns: Protocol.Fetch.RequestPattern[];
  readonly throttles: boolean;
  private readonly all: Claim[];
  private index?: UrlIndex;

  constructor(
    readonly rulesets: Active[],
    readonly recording = false,
  ) {
    this.programs = rulesets.map(({ program }) => program);
    this.throttles = rulesets.some(({ brief }) => brief.throttles);
    this.all = recording ? [RECORDING] : rulesets.flatMap(({ brief }) => brief.claims);
    this.patterns = this.all.map(({ glob, stage }) => ({
      urlPattern: fetchPatternOf(glob),
      requestStage: stage === 'request' ? 'Request' : 'Response',
    }));
  }

  claims(url: string, stage?: Claim['stage']): boolean {
    this.index ??= buildIndex(new Map(this.all.map(({ glob }, at) => [at, [glob]])));
    return lookUp(this.index, url).some((at) => {
      const claim = this.all[at] as Claim;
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

  briefOf(rulesetId: string): Brief | undefined {
    return this.rulesets.find(({ program }) => program.id === rulesetId)?.brief;
  }
}

/** Which rules run where, as of one moment. */
export class InForce {
  readonly byDefault: Profile;
  private readonly byTab = new Map<number, { profile: Profile; origin?: string }>();
  private readonly shared = new Map<string, Profile>();

  constructor(
    readonly active: Active[] = [],
    tabs: Tab[] = [],
    enabled = true,
  ) {
    this.byDefault = this.profileOf(active.filter(({ on }) => on));
    for (const { id, url, switches } of tabs) {
      const isOn = enabled && !switches.off;
      const rulesets = active.filter(({ program, on }) => isOn && isOnIn(switches, program.id, on));
      this.byTab.set(id, {
        profile: this.profileOf(rulesets, isOn && switches.recording),
        origin: parseUrl(url)?.origin,
      });
    }
  }

  /** Whether the debugger keeps DNR out anywhere. */
  get overlaps(): boolean {
    return this.active.some(({ brief }) => brief.claims.some(({ allow }) => allow.length > 0));
  }

  forTab(tabId: number): Profile {
    return this.byTab.get(tabId)?.profile ?? this.byDefault;
  }

  /** A service worker serves every tab of its site, and the tabs `also` through which a frame of that site has it. */
  forWorker(origin: string | undefined, also: number[] = []): Profile {
    const profiles = [...this.byTab]
      .filter(([id, tab]) => tab.origin === origin || also.includes(id))
      .map(([, { profile }]) => profile);
    if (profiles.length === 0) return this.byDefault;
    const rulesets = this.active.filter((ruleset) => profiles.some((profile) => profile.rulesets.includes(ruleset)));
    return this.profileOf(
      rulesets,
      profiles.some(({ recording }) => recording),
    );
  }

  private profileOf(rulesets: Active[], recording = false): Profile {
    const key = `${recording} ${rulesets.map(({ program }) => program.id)}`;
    const profile = this.shared.get(key) ?? new Profile(rulesets, recording);
    this.shared.set(key, profile);
    return profile;
  }
}
