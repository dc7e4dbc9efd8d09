import { z } from 'zod';
import { Impossible } from '../../http/body';
import type { HttpResponse } from '../../http/message';
import { ruleKey } from '../exchange';
import type { Scope } from '../scope';
import { networkError } from '../values';
import {
  contentCount,
  inAskedRange,
  NOT_IN_RANGE,
  ONE_CONTENT,
  type ResponseSpec,
  responseOf,
  responseShape,
} from './content';
import { defineAction, REQUEST } from './definition';
import { corsOption } from './respond';

const turnSchema = z
  .strictObject({ ...responseShape, error: networkError.optional().describe('Fail with this error instead.') })
  .refine((turn) => contentCount(turn) <= 1, ONE_CONTENT);

/** A player asks for ranges in an order of its own, so a turn that lacks one gives way to another that has it. */
function firstInRange(turns: ResponseSpec[], scope: Scope): HttpResponse {
  for (const turn of turns) {
    const response = inAskedRange(responseOf(turn, scope), scope);
    if (response) return response;
  }
  throw new Impossible(NOT_IN_RANGE);
}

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
      : {
          kind: 'respond',
          response: firstInRange([turn, ...responses.filter(({ status }) => status === 206)], scope),
          cors,
        };
    scope.host.counters.set(key, { count: count + 1 });
  },
  mocks: ({ cors = true }) => cors,
});
