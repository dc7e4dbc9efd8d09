import type { Sluice } from '../../commands/table';
import type { World } from '../../engine/dry-host';
import { explain } from '../../engine/explain';
import { isWebUrl } from '../../http/url';
import type { Catalog } from '../state/rulesets/catalog';
import { isOnIn } from '../state/switches';
import type { Tabs } from '../state/tabs';

interface Parts {
  catalog: Pick<Catalog, 'rulesets' | 'enabled' | 'settings'>;
  tabs: Pick<Tabs, 'require'>;
  world: World;
}

export const explainCommand = ({ catalog, tabs, world }: Parts): Pick<Sluice, 'explain'> => ({
  async explain({ tabId, ...question }) {
    const tab = tabId === undefined ? undefined : await tabs.require(tabId);
    const entries = catalog.rulesets();
    const isOn = catalog.enabled && !tab?.switches.off;
    const off = new Set(
      entries.filter(({ file }) => !isOn || !isOnIn(tab?.switches, file.id, file.on)).map(({ file }) => file.id),
    );
    const pageUrl = question.pageUrl ?? (tab && isWebUrl(tab.url) ? tab.url : undefined);
    const { clientAddress } = catalog.settings;
    return explain(
      entries.flatMap(({ program }) => program ?? []),
      { ...question, pageUrl },
      { ...world, clientAddress, off },
    );
  },
});
