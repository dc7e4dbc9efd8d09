import { z } from 'zod';
import * as values from '../values';
import { defineAction } from './definition';

export const setStatus = defineAction({
  schema: z
    .strictObject({
      type: z.literal('setStatus'),
      status: values.status.describe('The new status code.'),
      statusText: values.headerText.optional().describe('The reason phrase.'),
    })
    .describe('Change the response’s status.'),
  stages: ['response'],
  describe: ({ status }, say) => say('set the status to {status}', { status }),
  apply({ status, statusText }, { exchange }) {
    if (exchange.response) exchange.response = { ...exchange.response, status, statusText };
  },
});
