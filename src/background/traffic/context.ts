import type { Settings } from '../../commands/settings';
import type { Context } from '../../rules/exchange';
import type { Place } from '../state/in-force';
import type { Facts } from './held';

export interface ContextParts {
  tabs: { pageUrl(tabId: number, origin: string | undefined): string | undefined };
  catalog: { readonly settings: Pick<Settings, 'clientAddress' | 'bodyLimitMiB'> };
}

export function contextOf(
  { tabs, catalog }: ContextParts,
  { tabId, worker }: Place,
  facts: Facts,
  url: string,
): Context {
  const { resourceType, initiator } = facts;
  const pageUrl =
    resourceType === 'main_frame'
      ? url
      : (facts.pageUrl ?? (worker ? worker.origin && `${worker.origin}/` : tabs.pageUrl(tabId, initiator)));
  return { resourceType, initiator, pageUrl, clientAddress: catalog.settings.clientAddress };
}
