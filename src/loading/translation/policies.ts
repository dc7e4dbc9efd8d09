import { z } from 'zod';
import { DYNAMIC_BLOCK_DEFAULTS } from '../../rules/actions/score';
import type { Ruleset } from '../../rules/ruleset';
import { isObject } from '../syntax/document';
import type { Cursor } from './cursor';

/** `policies` passes through as it is; only the numbers that Sluice acts on are checked. */
export function policiesAt(at: Cursor): Ruleset['policies'] {
  at.entries();
  const policy = at.get('dynamicBlock');
  if (policy.isPresent && policy.entries().length > 0) {
    for (const key of ['scoreThreshold', ...Object.keys(DYNAMIC_BLOCK_DEFAULTS)])
      policy.get(key).number(0, z.number().min(0));
  }
  return isObject(at.value) ? (at.value as Ruleset['policies']) : undefined;
}
