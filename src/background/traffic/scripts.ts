import wasmUrl from '@jitl/quickjs-wasmfile-release-sync/wasm?url';
import type { World } from '../../engine/dry-host';
import { dryScripts, interpreterFrom, Sandbox } from '../../scripting/sandbox';
import { sleep } from '../runtime/timing';
import { ScriptState } from './script-state';

/** The worker's sandbox, with the state that its scripts share. */
export class Scripts {
  private readonly interpreter = interpreterFrom(
    async () => new Uint8Array(await (await fetch(wasmUrl)).arrayBuffer()),
  );
  private readonly state = new ScriptState();
  /** Runs the scripts of real traffic. */
  readonly sandbox = new Sandbox(this.interpreter, this.state);
  /** The clock, the dice and the sandbox of a dry run. Its scripts change nothing that lasts. */
  readonly world: World = {
    now: Date.now,
    random: Math.random,
    sleep,
    runScript: dryScripts(this.interpreter, this.state),
  };

  /** A ruleset that goes off loses its machines, and one that is deleted its state too. */
  keepOnly(runningIds: string[], storedIds: string[]): Promise<void> {
    this.sandbox.keepOnly((id) => runningIds.includes(id));
    return this.state.keepOnly((id) => storedIds.includes(id));
  }
}
