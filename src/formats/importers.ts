import type { Reader } from './reader';

/** Other tools' exports. Their shapes are strict, so they are tried before the rule languages. */
export const IMPORTERS: Reader[] = [];
