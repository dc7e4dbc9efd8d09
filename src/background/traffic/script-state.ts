import { type Entries, STATE_CHARACTERS, type StateStore, sizeOf } from '../../scripting/shared-state';
import { recall, remember } from '../runtime/session-memory';
import { coalesced } from '../runtime/timing';

const KEY = 'script state';

/** The `sharedState` of every ruleset, kept through the worker's sleep. It is read only once it is needed. */
export class ScriptState implements StateStore {
  private readonly all = new Map<string, Entries>();
  private restoring?: Promise<void>;

  private readonly save = coalesced(() => {
    // Session storage is shared with the log. If not all fit, the largest states go without.
    let room = STATE_CHARACTERS;
    const fitting = [...this.all]
      .sort(([, a], [, b]) => sizeOf(a) - sizeOf(b))
      .filter(([, entries]) => {
        room -= sizeOf(entries);
        return room >= 0;
      });
    return remember(KEY, JSON.stringify(fitting.map(([id, entries]) => [id, [...entries]])));
  });

  open(): Promise<void> {
    this.restoring ??= recall<string>(KEY).then((text = '[]') => {
      for (const [id, entries] of JSON.parse(text) as [string, [string, string][]][])
        this.all.set(id, new Map(entries));
    });
    return this.restoring;
  }

  get(rulesetId: string): Entries {
    return this.all.get(rulesetId) ?? new Map();
  }

  set(rulesetId: string, entries: Entries): void {
    this.all.set(rulesetId, entries);
    void this.save();
  }

  async keepOnly(isKept: (rulesetId: string) => boolean): Promise<void> {
    await this.open();
    const gone = [...this.all.keys()].filter((id) => !isKept(id));
    for (const id of gone) this.all.delete(id);
    if (gone.length > 0) await this.save();
  }
}
