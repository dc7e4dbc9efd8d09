import { dynamicBlockOf } from '../../rules/actions/score';
import type { Ruleset } from '../../rules/ruleset';
import { PHASES } from './phases';

const ID = 'dynamicBlock';

/** Adds the rule that counts every request and turns banned clients away, if the policy asks for it. */
export function withDynamicBlock(ruleset: Ruleset): Ruleset {
  if (!dynamicBlockOf(ruleset) || ruleset.rules.some(({ id }) => id === ID)) return ruleset;
  return {
    ...ruleset,
    rules: [...ruleset.rules, { id: ID, phase: PHASES.base_score, do: [{ type: 'score' }], quiet: true }],
  };
}
