import { cdpnetool } from './cdpnetool/reader';
import { IMPORTERS } from './importers';
import type { Reader } from './reader';
import { sluice } from './sluice/reader';

/** The first reader that detects a file reads it. */
export const READERS: Reader[] = [sluice, ...IMPORTERS, cdpnetool];
