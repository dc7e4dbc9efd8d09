import wasmUrl from '@jitl/quickjs-wasmfile-release-sync/wasm?url';
import type { World } from '../engine/dry-host';
import { dryScripts, interpreterFrom, Sandbox } from '../scripting/sandbox';
import type { InForce } from './enforcement/in-force';
import type { Catalog } from './rulesets/catalog';
import { ScriptState } from './script-state';
import { sleep } from './timing';

const interpreter = interpreterFrom(async () => new Uint8Array(await (await fetch(wasmUrl)).arrayBuffer()));
const state = new ScriptState();

/** Runs the scripts of real traffic. */
export const sandbox = new Sandbox(interpreter, state);

/** The clock, the dice and the sandbox that the tester gets in the worker. Its scripts change nothing that lasts. */
export const world: World = { now: Date.now, random: Math.random, sleep, runScript: dryScripts(interpreter, state) };

/** A ruleset that goes off loses its machines, and one that is deleted its state too. */
export function forgetOldScripts({ entries }: Catalog, { active }: InForce): Promise<void> {
  sandbox.keepOnly((id) => active.some(({ program }) => program.id === id));
  return state.keepOnly((id) => entries.some(({ file }) => file.id === id));
}
