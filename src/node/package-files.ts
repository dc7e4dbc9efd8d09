import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

// The package finds itself by name, so that this works from src/ and from lib/ alike.
const require = createRequire(import.meta.url);

export const packagePath = (...parts: string[]): string =>
  join(dirname(require.resolve('sluice-extension/package.json')), ...parts);

export const VERSION: string = require('sluice-extension/package.json').version;

/** The folder of the unpacked extension. */
export const extensionPath = packagePath('dist');
export const firefoxPath = packagePath('dist-firefox');
