import { Impossible } from '../http/body';

/** Session storage holds 10 MB for everything that outlives the worker's sleep. */
export const STATE_CHARACTERS = 2 * 2 ** 20;

/** What one ruleset's scripts share: JSON texts by key. */
export type Entries = ReadonlyMap<string, string>;

export interface StateStore {
  /** Resolves once `get` can be called for this ruleset. */
  open(rulesetId: string): Promise<void>;
  get(rulesetId: string): Entries;
  set(rulesetId: string, entries: Entries): void;
}

const NOTHING: Entries = new Map();
const sizes = new WeakMap<Entries, number>();

export function sizeOf(entries: Entries): number {
  let size = sizes.get(entries);
  if (size === undefined) {
    size = 0;
    for (const [key, json] of entries) size += key.length + json.length;
    sizes.set(entries, size);
  }
  return size;
}

/** A store that keeps its writes to itself, and reads the rest from `under`. */
export function privateStore(under?: StateStore): StateStore {
  const written = new Map<string, Entries>();
  return {
    open: async (id) => under?.open(id),
    get: (id) => written.get(id) ?? under?.get(id) ?? NOTHING,
    set: (id, entries) => void written.set(id, entries),
  };
}

/** One run's view of the state. It is a copy from the first write on, so a run that is undone leaves no trace. */
export class StateDraft {
  written?: Map<string, string>;
  private size: number;

  constructor(private readonly original: Entries) {
    this.size = sizeOf(original);
  }

  get entries(): Entries {
    return this.written ?? this.original;
  }

  /** Null deletes. Says whether the key was there. */
  set(key: string, json: string | null): boolean {
    const old = this.entries.get(key);
    const weight = (text?: string | null) => (typeof text === 'string' ? key.length + text.length : 0);
    const size = this.size - weight(old) + weight(json);
    if (size > STATE_CHARACTERS)
      throw new Impossible(`sharedState is full: it holds ${STATE_CHARACTERS / 2 ** 20} MiB of JSON`);
    if ((old ?? null) === json) return old !== undefined;
    this.written ??= new Map(this.original);
    if (json === null) this.written.delete(key);
    else this.written.set(key, json);
    this.size = size;
    sizes.set(this.written, size);
    return old !== undefined;
  }

  clear(): void {
    this.written = new Map();
    this.size = 0;
  }
}
