import { z } from 'zod';
import { defineAction, HTTP } from './definition';

export const allowCors = defineAction({
  schema: z
    .strictObject({ type: z.literal('allowCors') })
    .describe('Let the calling page read the real response and all its headers, with credentials.'),
  stages: HTTP,
  describe: (_, say) => say('allow CORS'),
  apply(_, { exchange }) {
    exchange.allowsCors = true;
  },
  mocks: () => true,
});
