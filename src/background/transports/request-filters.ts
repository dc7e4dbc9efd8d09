import { EVERY_REQUEST, matchPatternsOf } from '../../plan/match-patterns';
import type { UrlGlob } from '../../rules/url-globs';
import type { Filter } from '../runtime/request-listener';
import type { InForce } from '../state/in-force';
import { Lineup } from '../state/lineup';
import type { Tab } from '../state/tabs';

export const claimedBy = ({ claims }: Lineup): UrlGlob[] => claims.map(({ glob }) => glob);

export const BELOW_THE_TOP: Filter['types'] = [
  ...(['sub_frame', 'stylesheet', 'script', 'image', 'font', 'object', 'xmlhttprequest'] as const),
  ...(['ping', 'csp_report', 'media', 'websocket', 'other'] as const),
];

export type Covering = (globsOf: (lineup: Lineup) => UrlGlob[]) => Filter[];

/**
 * Makes webRequest filters for some URLs of each tab's lineup, and for as little else as can be. A filter can name one
 * tab but cannot leave one out, and cannot name the workers that have none. One that names a tab may come a moment after
 * that tab's first request, so tabs are named only where that spares others.
 */
export function filterMaker(inForce: InForce, tabs: Tab[], workerOrigins: readonly string[]): Covering {
  const hasWorkers = workerOrigins.some((origin) => inForce.forWorker(origin).concerns(`${origin}/`));
  const hasOffTabs = tabs.some(({ id }) => inForce.forTab(id).isIdle);
  const isLimited = (lineup: Lineup) => !lineup.concerns(undefined);
  return (globsOf) => {
    const patternsOf = (lineups: Lineup[]) => matchPatternsOf(lineups.flatMap(globsOf));
    const byTab = (urlsIn: (tab: Tab) => string[], types?: Filter['types']) =>
      tabs.map((tab) => ({ tabId: tab.id, urls: urlsIn(tab), types }));
    const ofLineup = new Map(inForce.lineups.map((lineup) => [lineup, hasOffTabs ? patternsOf([lineup]) : []]));
    const onItsSite = ({ id, url, nextUrl }: Tab) => {
      const lineup = inForce.forTab(id);
      return patternsOf([new Lineup(lineup.on('any', url, nextUrl), lineup.recording)]);
    };
    const urls = patternsOf(inForce.lineups);
    let filters: Filter[] = [{ urls }];
    if (!hasWorkers && urls === EVERY_REQUEST && inForce.lineups.every(isLimited))
      filters = [{ urls, types: ['main_frame'] }, ...byTab(onItsSite, BELOW_THE_TOP)];
    else if (!hasWorkers && hasOffTabs) filters = byTab(({ id }) => ofLineup.get(inForce.forTab(id)) ?? urls);
    return filters;
  };
}
