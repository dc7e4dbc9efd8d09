import { z } from 'zod';
import { withoutHeader } from '../../http/headers';
import { withDefault } from '../values';
import { contentCount, ONE_CONTENT, responseOf, responseShape } from './content';
import { defineAction, HTTP } from './definition';

export const corsOption = withDefault(
  z.boolean(),
  true,
  'Answer the preflight and add the CORS headers that are missing.',
);

export const respond = defineAction({
  schema: z
    .strictObject({
      type: z.literal('respond'),
      ...responseShape,
      cors: corsOption,
      overlay: withDefault(z.boolean(), false, 'With no body given, keep the real response’s body and other headers.'),
    })
    .refine((action) => contentCount(action) <= 1, ONE_CONTENT)
    .describe('Answer with a mock. At the request stage the server is never asked.'),
  stages: HTTP,
  describe: ({ status = 200 }, say) => say('answer {status}', { status }),
  apply(action, scope) {
    const real = action.overlay && contentCount(action) === 0 ? scope.exchange.response : undefined;
    let response = responseOf(action, scope);
    if (real) {
      const kept = response.headers.reduce((headers, [name]) => withoutHeader(headers, name), real.headers);
      response = {
        ...response,
        status: action.status ?? real.status,
        headers: [...kept, ...response.headers],
        body: real.body,
      };
    }
    scope.exchange.ending = { kind: 'respond', response, cors: !real && (action.cors ?? true) };
  },
  mocks: ({ cors = true }) => cors,
});
