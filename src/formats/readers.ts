import { cdpnetool } from './cdpnetool/reader';
import { IMPORTERS } from './importers';
import { pbh } from './pbh/reader';
import type { Reader } from './reader';
import { relaycore } from './relaycore/reader';
import { requestBlocker } from './request-blocker/reader';
import { sluice } from './sluice/reader';
import { waf } from './waf/reader';

/** The first reader that detects a file reads it. */
export const READERS: Reader[] = [sluice, ...IMPORTERS, relaycore, requestBlocker, waf, pbh, cdpnetool];
