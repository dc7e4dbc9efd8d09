import type { Sluice } from '../../commands/table';
import { announce } from '../events';
import { Edit } from '../rulesets/edit';
import type { Services } from '../services';
import { statusOf } from '../status';
import type { Switches } from '../tabs';
import { enact } from './ruleset-commands';

export function switchCommands(services: Services) {
  const { catalog, enforcer, tabs, faults, counters, log, watchdog, pauses } = services;
  async function inTab(tabId: number, change: (switches: Switches) => void): Promise<void> {
    change((await tabs.require(tabId)).switches);
    await enforcer.sync();
    announce('rulesets');
  }

  return {
    enabled: async () => catalog.enabled,
    async setEnabled(enabled) {
      if (enabled) faults.clear();
      await enact(services, new Edit(catalog), { ...catalog.preferences, enabled });
    },
    async setRuleset(id, on, tabId) {
      const { file } = catalog.require(id);
      if (file.role !== 'ruleset') throw new Error(`${file.name} is not a ruleset.`);
      if (tabId !== undefined) {
        return inTab(tabId, ({ rulesets }) => {
          if (on === file.on) delete rulesets[id];
          else rulesets[id] = on;
        });
      }
      await catalog.commit({ put: [{ file: { ...file, on } }] });
      tabs.reset(id);
      await enforcer.sync();
      announce('rulesets');
    },
    setTab: (tabId, on) => inTab(tabId, (switches) => Object.assign(switches, { off: !on })),
    async prepareTab(tabId, url) {
      (await tabs.require(tabId)).nextUrl = url;
      await enforcer.sync();
    },
    setRecording: (tabId, recording) => inTab(tabId, (switches) => Object.assign(switches, { recording })),
    tabs: async () => tabs.all().map((tab) => statusOf(services, tab)),
    tabStatus: async (tabId) => statusOf(services, await tabs.require(tabId)),
    async resumeDebugger() {
      faults.clear();
      await enforcer.sync();
    },
    settings: async () => catalog.settings,
    async setSettings(changes) {
      const preferences = {
        ...catalog.preferences,
        ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)),
      };
      const { extendsDepth } = preferences;
      const edit = new Edit(catalog);
      for (const { file, compiled } of extendsDepth === catalog.settings.extendsDepth ? [] : catalog.rulesets()) {
        const { ruleset, problems } = await edit.load(file, { extendsDepth });
        if (!ruleset && !compiled?.damaged)
          throw new Error(`That depth would break ${file.name}. ${problems[0]?.message}`);
      }
      await enact(services, edit, preferences);
      return catalog.settings;
    },
    async removeAll() {
      await catalog.clear();
      tabs.reset();
      counters.clear();
      faults.clear();
      await Promise.all([...watchdog.open].map((paused) => paused.release()));
      await enforcer.sync();
      pauses.releaseAll();
      await log.clear();
      await services.icon.refreshAll();
      announce('rulesets');
    },
  } satisfies Partial<Sluice>;
}
