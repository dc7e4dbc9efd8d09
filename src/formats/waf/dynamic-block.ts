import { z } from 'zod';
import { isObject } from '../../loading/syntax/document';
import type { Cursor } from '../../loading/translation/cursor';
import { DYNAMIC_BLOCK_DEFAULTS, dynamicBlockOf } from '../../rules/actions/score';
import type { Ruleset } from '../../rules/ruleset';
import { PHASES } from './phases';

const ID = 'dynamicBlock';

/** `policies` passes through as it is; only the numbers that Sluice acts on are checked. */
export function policiesAt(at: Cursor): Ruleset['policies'] {
  at.entries();
  const policy = at.get(ID);
  if (policy.isPresent && policy.entries().length > 0) {
    for (const key of ['scoreThreshold', ...Object.keys(DYNAMIC_BLOCK_DEFAULTS)])
      policy.get(key).number(0, z.number().min(0));
  }
  return isObject(at.value) ? (at.value as Ruleset['policies']) : undefined;
}

/** Adds the rule that counts every request and turns banned clients away, if the policy asks for it. */
export function withDynamicBlock(ruleset: Ruleset): Ruleset {
  if (!dynamicBlockOf(ruleset) || ruleset.rules.some(({ id }) => id === ID)) return ruleset;
  return {
    ...ruleset,
    rules: [...ruleset.rules, { id: ID, phase: PHASES.base_score, do: [{ type: 'score' }], quiet: true }],
  };
}
