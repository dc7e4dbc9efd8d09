// A browser's process, from its start until nothing of it is left.
import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const CLOSE_WAIT_MS = 10_000;
const START_WAIT_MS = 60_000;

export class RunningProgram {
  readonly child: ChildProcess;
  /** Resolves once it is gone and its temporary profile too: true unless it crashed or was killed. */
  readonly ended: Promise<boolean>;
  private printed = '';

  constructor(program: string, args: string[], options: SpawnOptions, temporaryProfile?: string) {
    // In a group of its own, Ctrl-C reaches only this process, which then closes the browser in good order.
    this.child = spawn(program, args, { ...options, detached: process.platform !== 'win32' });
    this.child.stderr?.setEncoding('utf8').on('data', (text) => {
      this.printed = (this.printed + text).slice(-20_000);
    });
    const kill = () => this.kill();
    process.once('exit', kill);
    this.ended = new Promise<boolean>((resolve) => {
      this.child.once('exit', (code) => resolve(code === 0));
      this.child.once('error', (error) => {
        this.printed = error.message;
        resolve(false);
      });
    }).then(async (isClean) => {
      process.off('exit', kill);
      // Its helper processes can outlive it, and write to the profile.
      if (process.platform !== 'win32') this.kill();
      if (temporaryProfile) await rm(temporaryProfile, { recursive: true, force: true, maxRetries: 10 });
      return isClean;
    });
  }

  /** Rejects if its first answer takes too long. */
  answering<T>(answer: Promise<T>): Promise<T> {
    const silence = sleep(START_WAIT_MS, undefined, { ref: false }).then(() =>
      Promise.reject(new Error('It did not answer.')),
    );
    return Promise.race([answer, silence]);
  }

  /** It is killed if asking is not enough. */
  async close(ask: () => Promise<unknown>): Promise<void> {
    ask().catch(() => undefined);
    const timer = setTimeout(() => this.kill(), CLOSE_WAIT_MS);
    await this.ended.finally(() => clearTimeout(timer));
  }

  /** They can come after the news of its end. */
  async lastWords(): Promise<string> {
    if (this.child.stderr) await Promise.race([finished(this.child.stderr).catch(() => {}), sleep(500)]);
    return this.printed;
  }

  kill(): void {
    const { pid } = this.child;
    try {
      if (pid) process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
    } catch {
      // Nothing of it is left.
    }
  }
}
