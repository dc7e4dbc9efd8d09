import type { Sluice } from '../../commands/table';
import type { Folders } from '../state/folders/folders';
import type { Catalog } from '../state/rulesets/catalog';
import type { Tabs } from '../state/tabs';
import type { Presence } from '../state/transport';
import type { Pauses } from '../traffic/pauses';
import type { Pipeline } from '../traffic/pipeline';
import type { EnactParts } from './enact';

interface Parts extends EnactParts {
  catalog: Pick<Catalog, 'clear'>;
  folders: Pick<Folders, 'unlink'>;
  tabs: Pick<Tabs, 'reset'>;
  presence: Pick<Presence, 'clearFaults' | 'dismissReinstalls'>;
  pipeline: Pick<Pipeline, 'releaseRequests'>;
  pauses: Pick<Pauses, 'releaseAll'>;
  clearLog: Sluice['clearLog'];
}

export const resetCommand = (parts: Parts): Pick<Sluice, 'removeAll'> => ({
  async removeAll() {
    await parts.catalog.clear();
    await parts.folders.unlink();
    parts.tabs.reset();
    parts.counters.clear();
    parts.presence.clearFaults();
    await parts.pipeline.releaseRequests();
    await parts.enforcer.sync();
    parts.presence.dismissReinstalls();
    parts.pauses.releaseAll();
    await parts.clearLog();
    parts.announce('rulesets');
  },
});
