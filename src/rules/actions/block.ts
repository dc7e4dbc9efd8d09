import { z } from 'zod';
import { networkError, withDefault } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { defineAction } from './definition';

export const block = defineAction({
  schema: z
    .strictObject({
      type: z.literal('block'),
      error: withDefault(networkError, 'BlockedByClient', 'The network error that the page sees.'),
    })
    .describe('Fail the request with a network error, or drop the message or event.'),
  stages: EDITING_STAGES,
  describe: ({ error }, say) =>
    error && error !== 'BlockedByClient' ? say('fail with {error}', { error }) : say('block'),
  apply({ error = 'BlockedByClient' }, { exchange }) {
    exchange.ending = { kind: 'fail', error };
  },
  dnr: ({ error = 'BlockedByClient' }) => (error === 'BlockedByClient' ? { kind: 'block' } : undefined),
  preflight: 'route',
});
