import type { Sluice } from '../../commands/table';
import { obstacleOf } from '../../loading/exports/carry';
import { noSuchProfile } from '../../rules/profiles';
import type { Catalog } from '../state/rulesets/catalog';
import { programOf } from '../state/rulesets/catalog';
import { storedSites } from '../state/rulesets/choices';
import { Edit } from '../state/rulesets/edit';
import { type Switches, withMember, withProfile, withRuleset } from '../state/switches';
import type { Tabs } from '../state/tabs';
import type { Presence } from '../state/transport';
import { type EnactParts, enact } from './enact';
import type { StatusOf } from './status';

interface Parts extends EnactParts {
  catalog: Catalog;
  tabs: Tabs;
  presence: Pick<Presence, 'clearFaults' | 'catchEveryTab' | 'dismissReinstalls'>;
  statusOf: StatusOf;
}

export function switchCommands(parts: Parts) {
  const { catalog, enforcer, tabs, presence, statusOf, announce } = parts;
  async function inTab(tabId: number, change: (switches: Switches) => Switches): Promise<void> {
    tabs.setSwitches(tabId, change((await tabs.require(tabId)).switches));
    await enforcer.sync();
    announce('rulesets');
  }

  function rulesetFile(id: string) {
    const { file } = catalog.require(id);
    if (file.role !== 'ruleset') throw new Error(`${file.name} is not a ruleset.`);
    return file;
  }

  return {
    enabled: async () => catalog.enabled,
    async setEnabled(enabled) {
      if (enabled) presence.clearFaults();
      await enact(parts, new Edit(catalog), { ...catalog.preferences, enabled });
    },
    async setRuleset(id, on, tabId) {
      const file = rulesetFile(id);
      if (tabId !== undefined)
        return inTab(tabId, (switches) => withRuleset(switches, id, on === file.on ? undefined : on));
      await catalog.commit({ put: [{ file: { ...file, on } }] });
      tabs.reset((switches) => withRuleset(switches, id));
      await enforcer.sync();
      announce('rulesets');
    },
    async setProfile(id, name, tabId) {
      const file = rulesetFile(id);
      const { profile, profiles = [] } = programOf(catalog.require(id)) ?? {};
      if (!profiles.includes(name)) throw new Error(`${file.name}: ${noSuchProfile(name, profiles)}`);
      if (tabId !== undefined)
        return inTab(tabId, (switches) => withProfile(switches, id, name === profile ? undefined : name));
      await catalog.commit({ put: [{ file: { ...file, profile: name } }] });
      tabs.reset((switches) => withProfile(switches, id));
      await enforcer.sync();
      announce('rulesets');
    },
    async setRule(id, ruleId, on) {
      const old = rulesetFile(id);
      const loaded = await catalog.load(old);
      const rules = loaded.ruleset?.rules.filter((rule) => rule.id === ruleId) ?? [];
      if (rules.length === 0) throw new Error(`${old.name} has no rule with the id "${ruleId}".`);
      const obstacle = on && rules.every(({ enabled }) => enabled === false) && rules.map(obstacleOf).find(Boolean);
      if (obstacle) throw new Error(`This rule cannot run as it was imported. ${obstacle}`);
      const isAsWritten = on === rules.some(({ enabled }) => enabled !== false);
      const file = { ...old, ruleSwitches: withMember(old.ruleSwitches ?? {}, ruleId, isAsWritten ? undefined : on) };
      const edit = new Edit(catalog);
      edit.update(file);
      edit.keep(file, loaded);
      await enact(parts, edit);
    },
    async setSites(id, sites) {
      await catalog.commit({ put: [{ file: { ...rulesetFile(id), sites: storedSites(sites) } }] });
      await enforcer.sync();
      announce('rulesets');
    },
    setTab: (tabId, on) => inTab(tabId, (switches) => ({ ...switches, off: !on })),
    async prepareTab(tabId, url) {
      await tabs.require(tabId);
      tabs.expect(tabId, url);
      await enforcer.sync();
    },
    catchEveryTab: (on, staysAttached) => presence.catchEveryTab(on, staysAttached),
    dismissReinstalls: async () => presence.dismissReinstalls(),
    setRecording: (tabId, recording) => inTab(tabId, (switches) => ({ ...switches, recording })),
    tabs: async () => tabs.all().map((tab) => statusOf(tab)),
    tabStatus: async (tabId) => statusOf(await tabs.require(tabId)),
    async resumeDebugger() {
      presence.clearFaults();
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
      await enact(parts, edit, preferences);
      return catalog.settings;
    },
  } satisfies Partial<Sluice>;
}
