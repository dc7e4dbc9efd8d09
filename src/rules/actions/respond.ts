import { z } from 'zod';
import { withoutHeader } from '../../http/headers';
import { withDefault } from '../values';
import { contentCount, inAskedRange, NOT_IN_RANGE, ONE_CONTENT, responseOf, responseShape } from './content';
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
    .describe('Answer with a mock. At the request stage the server is not asked, except by Firefox for some loads.'),
  stages: HTTP,
  describe: ({ status = 200 }, say) => say('answer {status}', { status }),
  apply(action, scope) {
    const real = action.overlay && contentCount(action) === 0 ? scope.exchange.response : undefined;
    const whole = responseOf(action, scope);
    const part = real ? whole : inAskedRange(whole, scope);
    if (!part) scope.note(`${NOT_IN_RANGE}, so it was sent as it is.`);
    let response = part ?? whole;
    if (real) {
      const own = response.headers.filter(([name]) => Object.hasOwn(action.headers ?? {}, name));
      const kept = own.reduce((headers, [name]) => withoutHeader(headers, name), real.headers);
      response = {
        ...response,
        status: action.status ?? real.status,
        headers: [...kept, ...own],
        body: real.body,
      };
    }
    scope.exchange.ending = { kind: 'respond', response, cors: !real && (action.cors ?? true) };
  },
  mocks: ({ cors = true }) => cors,
});
