import { parseUrl } from '../../http/url';
import { type Active, Lineup } from './lineup';
import { NO_SWITCHES, type Switches } from './switches';

/** Whose a request is. */
export interface Place {
  /** -1 for a worker that has no tab. */
  tabId: number;
  /** For such a worker: its origin, and the tabs that are known to use it. */
  worker?: { origin?: string; tabIds?: number[] };
}

/** Which rules run where, as of one moment. */
export class InForce {
  readonly byDefault: Lineup;
  private readonly byTab = new Map<number, { lineup: Lineup; origin?: string }>();
  private readonly shared = new Map<string, Lineup>();

  constructor(
    readonly active: Active[] = [],
    tabs: { id: number; url: string; switches: Switches }[] = [],
    enabled = true,
  ) {
    this.byDefault = this.lineupOf(active.filter(({ runsWith }) => runsWith(NO_SWITCHES)));
    for (const { id, url, switches } of tabs) {
      const isOn = enabled && !switches.off;
      const rulesets = active.filter(({ runsWith }) => isOn && runsWith(switches));
      this.byTab.set(id, {
        lineup: this.lineupOf(rulesets, isOn && switches.recording),
        origin: parseUrl(url)?.origin,
      });
    }
  }

  /** Whether a claim keeps DNR out anywhere. */
  get overlaps(): boolean {
    return this.active.some(({ brief }) => brief.claims.some(({ allow }) => allow.length > 0));
  }

  /** Those of the open tabs, and that of a tab yet to open. */
  get lineups(): Lineup[] {
    return [...new Set([this.byDefault, ...Array.from(this.byTab.values(), ({ lineup }) => lineup)])];
  }

  at({ tabId, worker }: Place): Lineup {
    return worker ? this.forWorker(worker.origin, worker.tabIds) : this.forTab(tabId);
  }

  forTab(tabId: number): Lineup {
    return this.byTab.get(tabId)?.lineup ?? this.byDefault;
  }

  /** A service worker serves every tab of its site, and the tabs `also` through which a frame of that site has it. */
  forWorker(origin: string | undefined, also: number[] = []): Lineup {
    const lineups = [...this.byTab]
      .filter(([id, tab]) => tab.origin === origin || also.includes(id))
      .map(([, { lineup }]) => lineup);
    if (lineups.length === 0) return this.byDefault;
    const rulesets = this.active
      .filter((ruleset) => lineups.some((lineup) => lineup.rulesets.includes(ruleset)))
      // Of a ruleset's profiles it gets one, the first.
      .filter(({ program }, at, all) => program.id !== all[at - 1]?.program.id);
    return this.lineupOf(
      rulesets,
      lineups.some(({ recording }) => recording),
    );
  }

  private lineupOf(rulesets: Active[], recording = false): Lineup {
    const key = `${recording} ${rulesets.map(({ program }) => program.key)}`;
    const lineup = this.shared.get(key) ?? new Lineup(rulesets, recording);
    this.shared.set(key, lineup);
    return lineup;
  }
}

const EARLIER = { count: 3, ms: 60_000 };

/** What is in force now, and what was until lately. Only the enforcer moves it on. */
export class Versions {
  private now = new InForce();
  private before: InForce[] = [];

  get present(): InForce {
    return this.now;
  }

  /** Newest first. */
  get earlier(): readonly InForce[] {
    return this.before;
  }

  /** `keepsLast` if exchanges that began under the last version may still need it. */
  advance(next: InForce, keepsLast = false): void {
    const last = this.now;
    this.now = next;
    if (!keepsLast) return;
    this.before = [last, ...this.before].slice(0, EARLIER.count);
    setTimeout(() => {
      this.before = this.before.filter((version) => version !== last);
    }, EARLIER.ms);
  }
}
