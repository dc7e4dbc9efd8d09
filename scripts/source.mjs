import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';

export const pathOf = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Imports one of the project's TypeScript files. */
export const fromSource = async (path) => (await runnerImport(pathOf(path), { configFile: false })).module;
