import type { Settings } from '../../commands/settings';
import type { World } from '../../engine/dry-host';
import type { Context } from '../../rules/exchange';
import type { Place } from '../state/in-force';
import type { Facts } from './held';

export interface ContextParts {
  world: World;
  tabs: { pageUrl(tabId: number, origin: string | undefined): string | undefined };
  catalog: { readonly settings: Pick<Settings, 'clientAddress' | 'bodyLimitMiB'> };
}

export function contextOf(
  { tabs, catalog, world }: ContextParts,
  { tabId, worker }: Place,
  facts: Facts,
  url: string,
): Context {
  const { resourceType, initiator } = facts;
  const pageUrl =
    resourceType === 'main_frame'
      ? url
      : (facts.pageUrl ?? (worker ? worker.origin && `${worker.origin}/` : tabs.pageUrl(tabId, initiator)));
  const { clientAddress } = catalog.settings;
  return { resourceType, initiator, pageUrl, clientAddress, acceptLanguage: world.acceptLanguage?.() };
}
