import type { World } from '../engine/dry-host';
import { sleep } from './timing';

/** The clock, the dice and the sandbox that the engine gets in the worker. */
export const world: World = { now: Date.now, random: Math.random, sleep };
