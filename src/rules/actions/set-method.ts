import { z } from 'zod';
import { Body, Impossible } from '../../http/body';
import { isHeaderName } from '../../http/headers';
import { expand } from '../template';
import * as values from '../values';
import { defineAction, REQUEST } from './definition';

export const setMethod = defineAction({
  schema: z
    .strictObject({ type: z.literal('setMethod'), method: values.method.describe('The new method. A template.') })
    .describe('Change the request’s method.'),
  stages: REQUEST,
  describe: ({ method }, say) => say('send it as {method}', { method }),
  apply(action, scope) {
    const method = expand(action.method, scope).toUpperCase();
    if (!isHeaderName(method)) throw new Impossible(`"${method}" is not an HTTP method`);
    const { request } = scope.exchange;
    const losesBody = (method === 'GET' || method === 'HEAD') && !request.body.options.locked;
    scope.exchange.request = { ...request, method, body: losesBody ? Body.NONE : request.body };
  },
});
