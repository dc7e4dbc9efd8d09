import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dryScripts, interpreterFrom } from '../scripting/sandbox';

export const interpreter = interpreterFrom(() =>
  readFile(createRequire(import.meta.url).resolve('@jitl/quickjs-wasmfile-release-sync/wasm')),
);

/** Runs scripts for `explain`. Each exchange starts with an empty `sharedState`. */
export const runScript = dryScripts(interpreter);
