import { z } from 'zod';
import { contentCount, ONE_CONTENT, responseOf, responseShape } from './content';
import { defineAction, REQUEST } from './definition';

export const respondIfFailed = defineAction({
  schema: z
    .strictObject({ type: z.literal('respondIfFailed'), ...responseShape })
    .refine((action) => contentCount(action) <= 1, ONE_CONTENT)
    .describe('Ask the server, and answer with a mock only if it cannot be reached.'),
  stages: REQUEST,
  describe: ({ status = 200 }, say) => say('answer {status} if the server cannot be reached', { status }),
  apply(action, scope) {
    scope.exchange.spare = responseOf(action, scope);
  },
  mocks: () => true,
});
