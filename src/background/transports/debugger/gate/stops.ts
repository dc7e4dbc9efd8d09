// Which navigations the gate stops.
import { hostOf } from '../../../../http/url';
import { type GateRequest, gatedByAny } from '../../../../plan/gate-rules';
import type { FiredSites } from '../../../state/fired-sites';
import type { Active, Lineup } from '../../../state/lineup';
import { hasSwitches } from '../../../state/switches';
import type { Tab } from '../../../state/tabs';
import type { Change } from '../../../state/transport';

interface Circumstances {
  firedSites: Pick<FiredSites, 'of'>;
  /** A program owns the browser, and no tab of it is a bystander of a rule for all sites. */
  catchesEveryTab: boolean;
  canAttach: boolean;
  isReady(tab: Tab): boolean;
}

export function stopsOf({ next, tabs }: Change, now: Circumstances): Omit<GateRequest, 'spared'> {
  const gatedBy = ({ program, brief }: Active) => {
    if (brief.pages.held !== 'all') return brief.gated;
    return now.catchesEveryTab ? 'all' : gatedByAny([brief.gated, now.firedSites.of(program.id, true)]);
  };
  const gatedIn = (lineup: Lineup) =>
    !now.canAttach ? [] : lineup.recording ? 'all' : gatedByAny(lineup.rulesets.map(gatedBy));
  const byLineup = new Map(next.lineups.map((lineup) => [lineup, gatedIn(lineup)]));
  const gated = (lineup: Lineup) => byLineup.get(lineup) ?? [];
  // A tab's switches matter to the tabs that it opens only while some rule is on.
  const switched = next.active.length > 0 ? tabs.filter(hasSwitches) : [];
  return {
    byDefault: gated(next.byDefault),
    tabs: tabs.map((tab) => ({ id: tab.id, gated: now.isReady(tab) ? [] : gated(next.forTab(tab.id)) })),
    passingOn:
      now.catchesEveryTab && switched.length > 0
        ? 'all'
        : gatedByAny([switched.flatMap(({ url }) => hostOf(url) ?? [])]),
  };
}
