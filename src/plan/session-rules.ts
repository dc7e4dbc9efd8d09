// The DNR rules that depend on tabs. DNR knows a page's service worker as tab -1, and by its origin as initiator.
import { isInDomain } from '../http/url';
import { RESOURCE_TYPES } from '../rules/vocabulary';
import { commonDomains } from './dnr-condition';
import { type DnrCondition, type DnrRule, PRIORITY } from './dnr-rule';
import { DEBUGGER } from './transports';
import type { Claim } from './types';

export const NO_TAB = -1;

export interface OpenTab {
  id: number;
  /** The host of its page, if that is a web page. */
  host?: string;
}

const hostsOf = (tabs: OpenTab[]) =>
  [...new Set(tabs.flatMap(({ host }) => (host && !host.startsWith('[') ? [host] : [])))].sort();
const idsOf = (tabs: OpenTab[]) => tabs.map(({ id }) => id).sort((a, b) => a - b);

/** A service worker gets a rule if any tab of its site does. */
function sitesOnlyIn(these: OpenTab[], others: OpenTab[]): string[] {
  const taken = hostsOf(others);
  return hostsOf(these).filter((host) => !taken.some((other) => isInDomain(other, host)));
}

/**
 * Limits a ruleset's rules to the tabs `on`, and to every tab yet to open if `byDefault`.
 * The service workers of the tabs `ahead` get another profile of it.
 */
export function limitedToTabs(
  rules: DnrRule[],
  byDefault: boolean,
  on: OpenTab[],
  off: OpenTab[],
  ahead: OpenTab[] = [],
): DnrRule[] {
  const sites = byDefault ? sitesOnlyIn(off, on) : sitesOnlyIn(on, ahead);
  const scopes = ({ initiatorDomains, excludedInitiatorDomains = [] }: DnrCondition): Partial<DnrCondition>[] => {
    if (byDefault && sites.length === 0) return off.length > 0 ? [{ excludedTabIds: idsOf(off) }] : [{}];
    if (byDefault) {
      const workers = { tabIds: [NO_TAB], excludedInitiatorDomains: [...excludedInitiatorDomains, ...sites] };
      return [{ excludedTabIds: [NO_TAB, ...idsOf(off)] }, workers];
    }
    const domains = commonDomains(initiatorDomains, sites);
    return [
      ...(on.length > 0 ? [{ tabIds: idsOf(on) }] : []),
      ...(domains.length > 0 ? [{ tabIds: [NO_TAB], initiatorDomains: domains }] : []),
    ];
  };
  return rules.flatMap((rule) =>
    scopes(rule.condition).map((scope) => ({ ...rule, condition: { ...rule.condition, ...scope } })),
  );
}

function allowRules(priority: number, condition: DnrCondition, tabIds: number[], workerSites: string[]): DnrRule[] {
  const scopes = [
    tabIds.length > 0 && { tabIds },
    workerSites.length > 0 && { tabIds: [NO_TAB], initiatorDomains: workerSites },
  ];
  return scopes.flatMap((scope) =>
    scope ? [{ priority, action: { type: 'allow' as const }, condition: { ...condition, ...scope } }] : [],
  );
}

export const tabOffRules = (off: OpenTab[], on: OpenTab[]): DnrRule[] =>
  allowRules(PRIORITY.tabOff, { resourceTypes: RESOURCE_TYPES }, idsOf(off), sitesOnlyIn(off, on));

/** Keeps DNR out of the claims, in the tabs and service workers where the debugger is there to take over. */
export const claimRules = (claims: Claim[], tabIds: number[], workerSites: string[]): DnrRule[] =>
  claims.flatMap(({ allow }) =>
    allow.flatMap((filter) =>
      allowRules(PRIORITY.claim, { resourceTypes: DEBUGGER.resourceTypes, ...filter }, tabIds, workerSites),
    ),
  );
