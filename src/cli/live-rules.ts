import { setTimeout as sleep } from 'node:timers/promises';
import type { Sluice } from '../commands/table';
import { importRuleFiles, type RuleFiles, readRuleFiles } from '../node/rule-files';
import { messageOf } from '../rules/problem';
import type { RuleFlags } from './sound-rules';
import { insistOnNoError, insistOnProfile, readSoundRules } from './sound-rules';
import { counted, type Print, warn } from './terminal';

// Polling also sees a save by rename, a file in a folder that does not exist yet, and a mount from another system.
const POLL_MS = 150;

/** Keeps a browser's rules the same as some files on disk. */
export class LiveRules {
  private files: RuleFiles;
  private imported: string[] = [];

  /** Throws if the files have an error, before any browser is started. */
  constructor(
    private readonly paths: readonly string[],
    private readonly print: Print,
    private readonly options: RuleFlags = {},
  ) {
    this.files = readSoundRules(paths, options);
  }

  async putInForce(sluice: Sluice, verb = 'Loaded'): Promise<void> {
    const { rulesets, problems } = await importRuleFiles(sluice, this.files);
    const known = new Set(this.files.problems.map(({ message }) => message));
    insistOnNoError(problems.filter(({ message }) => !known.has(message)));
    const names = this.files.given.map(({ name }) => name);
    const unused = this.imported.filter((name) => !names.includes(name));
    for (const { id } of await sluice.readFiles(unused)) await sluice.removeRuleset(id, true);
    this.imported = names;
    for (const { id, name, format, ruleCount, on, profile: stored, profiles } of rulesets) {
      const profile = profiles?.find((one) => one === this.options.ruleProfile) ?? stored;
      if (profile !== undefined && profile !== stored) await sluice.setProfile(id, profile);
      const chosen = (profiles?.length ?? 0) > 1 ? `, in the profile ${profile}` : '';
      if (on) this.print(`${verb} `, ['bold', name], `: ${counted(ruleCount, 'rule')} (${format})${chosen}.`);
    }
  }

  async watch(sluice: Sluice, signal: AbortSignal): Promise<void> {
    for (let before = ''; !signal.aborted; await sleep(POLL_MS)) {
      const changes = this.files.disk.changes();
      // An editor may write in several steps, so a change must have stood for one round.
      if (changes && changes === before) await this.reload(sluice, signal);
      before = changes;
    }
  }

  private async reload(sluice: Sluice, signal: AbortSignal): Promise<void> {
    try {
      this.files = readRuleFiles(this.paths, this.files.options);
      insistOnNoError(this.files.problems);
      insistOnProfile(this.files, this.options.ruleProfile);
      await this.putInForce(sluice, 'Reloaded');
    } catch (error) {
      if (!signal.aborted) warn(`${messageOf(error)} The last good rules stay in force.`);
    }
  }
}
