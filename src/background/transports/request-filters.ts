import { matchPatternsOf } from '../../plan/match-patterns';
import type { UrlGlob } from '../../rules/url-globs';
import type { Filter } from '../runtime/request-listener';
import type { InForce } from '../state/in-force';
import type { Lineup } from '../state/lineup';
import type { Tab } from '../state/tabs';

export const claimedBy = ({ claims }: Lineup): UrlGlob[] => claims.map(({ glob }) => glob);

/** Gives the function that makes webRequest filters for some URLs of each tab's lineup, and for as little else as can be. */
export function filterMaker(inForce: InForce, tabs: Tab[], areSiteWorkersRunning: boolean) {
  const open = tabs.map(({ id }) => ({ tabId: id, lineup: inForce.forTab(id) }));
  const { lineups } = inForce;
  // A filter can name one tab but cannot leave one out, and cannot name the workers that have none.
  const byTab = !areSiteWorkersRunning && open.some(({ lineup }) => lineup.isIdle);
  return (globsOf: (lineup: Lineup) => UrlGlob[]): Filter[] => {
    const urlsOf = new Map((byTab ? lineups : []).map((lineup) => [lineup, matchPatternsOf(globsOf(lineup))]));
    const filters = byTab
      ? open.map(({ tabId, lineup }) => ({ tabId, urls: urlsOf.get(lineup) ?? [] }))
      : [{ urls: matchPatternsOf(lineups.flatMap(globsOf)) }];
    return filters.filter(({ urls }) => urls.length > 0);
  };
}
