import { z } from 'zod';
import { networkError, withDefault } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { defineAction } from './definition';

export const drop = defineAction({
  schema: z
    .strictObject({
      type: z.literal('drop'),
      rate: z.number().min(0).max(1).describe('The share to fail, from 0 to 1.'),
      error: withDefault(networkError, 'Failed', 'The network error that the page sees.'),
    })
    .describe('Fail a random share of the requests or messages.'),
  stages: EDITING_STAGES,
  describe: ({ rate }, say) => say('drop {percent}% at random', { percent: Number((rate * 100).toFixed(4)) }),
  apply({ rate, error = 'Failed' }, { exchange, host }) {
    if (host.random() < rate) exchange.ending = { kind: 'fail', error };
  },
});
