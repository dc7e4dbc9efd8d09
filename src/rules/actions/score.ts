import { z } from 'zod';
import { isJsonObject, numberOf } from '../../json/value';
import { clientAddressOf } from '../fields';
import type { RulesetSettings } from '../ruleset';
import { makeResponse } from './content';
import { defineAction, HTTP } from './definition';

export const DYNAMIC_BLOCK_DEFAULTS = { baseAccessScore: 1, windowSeconds: 60, durationSeconds: 1800 };

/** The ruleset's `policies.dynamicBlock`, if it has a threshold. */
export function dynamicBlockOf({ policies }: RulesetSettings) {
  const policy = policies?.dynamicBlock;
  if (!isJsonObject(policy) || Number.isNaN(numberOf(policy.scoreThreshold ?? null))) return undefined;
  const setting = (key: keyof typeof DYNAMIC_BLOCK_DEFAULTS) => numberOf(policy[key] ?? DYNAMIC_BLOCK_DEFAULTS[key]);
  return {
    threshold: numberOf(policy.scoreThreshold ?? null),
    baseScore: setting('baseAccessScore'),
    windowMs: 1000 * setting('windowSeconds'),
    durationMs: 1000 * setting('durationSeconds'),
  };
}

export const score = defineAction({
  schema: z
    .strictObject({
      type: z.literal('score'),
      points: z.number().optional().describe('What to add. If left out, the policy’s "baseAccessScore".'),
    })
    .describe(
      'Add to the client’s score. Above the threshold of "policies.dynamicBlock", the client gets 403 for a while.',
    ),
  stages: HTTP,
  describe: ({ points }, say) => (points === undefined ? say('add the base score') : say('score {points}', { points })),
  apply({ points }, scope) {
    const policy = dynamicBlockOf(scope.ruleset);
    if (!policy) return;
    const { counters } = scope.host;
    const now = scope.host.now();
    const client = clientAddressOf(scope);
    const [scoreKey, banKey] = [`${scope.ruleset.id}/score/${client}`, `${scope.ruleset.id}/ban/${client}`];
    const current = (key: string) => [counters.get(key)].find((counter) => (counter?.until ?? 0) > now);
    let ban = current(banKey);
    if (!ban) {
      const { count: before = 0, until = now + policy.windowMs } = current(scoreKey) ?? {};
      const count = before + (points ?? policy.baseScore);
      const isOver = count > policy.threshold;
      // A client comes back from a ban with a clean score.
      counters.set(scoreKey, { count, until: isOver ? now : until });
      if (!isOver) return;
      ban = { count, until: now + policy.durationMs };
      counters.set(banKey, ban);
    }
    scope.note(`${client} is blocked: its score of ${ban.count} is above ${policy.threshold}.`);
    scope.exchange.ending = { kind: 'respond', response: makeResponse(403, [], 'Forbidden'), cors: true };
  },
});
