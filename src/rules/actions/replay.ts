import { z } from 'zod';
import { ruleKey } from '../exchange';
import { networkError } from '../values';
import { contentCount, ONE_CONTENT, responseOf, responseShape } from './content';
import { defineAction, REQUEST } from './definition';
import { corsOption } from './respond';

const turnSchema = z
  .strictObject({ ...responseShape, error: networkError.optional().describe('Fail with this error instead.') })
  .refine((turn) => contentCount(turn) <= 1, ONE_CONTENT);

export const replay = defineAction({
  schema: z
    .strictObject({
      type: z.literal('replay'),
      responses: z.array(turnSchema).min(1).describe('The answers, in order. The last one repeats.'),
      cors: corsOption,
    })
    .describe('Answer with the next of several mocks.'),
  stages: REQUEST,
  describe: ({ responses }, say) => say('answer with the next of {count} responses', { count: responses.length }),
  apply({ responses, cors = true }, scope) {
    const key = `${ruleKey(scope.ruleset.id, scope.rule.id)}/${scope.rule.part ?? ''}/replay`;
    const count = scope.host.counters.get(key)?.count ?? 0;
    const turn = responses[Math.min(count, responses.length - 1)] ?? {};
    scope.exchange.ending = turn.error
      ? { kind: 'fail', error: turn.error }
      : { kind: 'respond', response: responseOf(turn, scope), cors };
    scope.host.counters.set(key, { count: count + 1 });
  },
  mocks: ({ cors = true }) => cors,
});
