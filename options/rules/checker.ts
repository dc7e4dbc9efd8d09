import type { StoredFile } from '../../src/commands/results';
import { scriptNameOf } from '../../src/loading/names';
import { locate } from '../../src/rules/folders';
import { currentCatalogue, say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { folders, storedFiles } from '../shell/state';
import type { Check, Job } from './check';

const isInFolder = (name: string) => locate(folders(), name) !== undefined;

/** Checks one ruleset's text, off the page's thread, and fetches the files that it turns out to need. */
export class Checker {
  private readonly worker = new Worker(new URL('./check-worker.ts', import.meta.url), { type: 'module' });
  private readonly fetched = new Map<string, StoredFile>();
  private needed: string[] = [];

  constructor() {
    this.worker.postMessage(currentCatalogue());
  }

  /** One call at a time. */
  async check(job: Omit<Job, 'files'>): Promise<Check> {
    const wanted = new Set([...this.needed, scriptNameOf(job.name) ?? '']);
    for (;;) {
      const stored = storedFiles().filter(({ name }) => wanted.has(name));
      const isFresh = ({ id, name, revision }: (typeof stored)[number]) =>
        this.fetched.get(name)?.id === id && this.fetched.get(name)?.revision === revision;
      const stale = stored.filter((file) => !isFresh(file)).map(({ name }) => name);
      if (stale.length > 0) for (const file of await sluice.readFiles(stale)) this.fetched.set(file.name, file);
      const unsaved = [...wanted].filter((name) => isInFolder(name) && !stored.some((file) => file.name === name));
      const fromDisk = unsaved.length > 0 ? await sluice.readFiles(unsaved) : [];
      const files = [...stored.flatMap(({ name }) => this.fetched.get(name) ?? []), ...fromDisk];
      const result = await this.run({ ...job, files });
      this.needed = result.dependencies;
      const needed = new Set(this.needed.filter((name) => !wanted.has(name)));
      if (!storedFiles().some(({ name }) => needed.has(name)) && ![...needed].some(isInFolder)) return result;
      for (const name of needed) wanted.add(name);
    }
  }

  private run(job: Job): Promise<Check> {
    return new Promise((resolve, reject) => {
      this.worker.onmessage = ({ data }) => resolve(data);
      this.worker.onerror = ({ message = '' }) =>
        reject(new Error(say('The text could not be checked: {message}', { message })));
      this.worker.postMessage(job);
    });
  }

  stop(): void {
    this.worker.terminate();
  }
}
