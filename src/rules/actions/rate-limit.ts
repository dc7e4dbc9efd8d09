import { z } from 'zod';
import { expand } from '../template';
import { withDefault } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { makeResponse } from './content';
import { defineAction } from './definition';

export const rateLimit = defineAction({
  schema: z
    .strictObject({
      type: z.literal('rateLimit'),
      limit: z.int().min(0).describe('How many pass in one window.'),
      windowMs: z.number().positive().describe('The window’s length, from its first request, in milliseconds.'),
      key: withDefault(z.string(), '{{clientIp}}', 'What is counted apart. Rules of a ruleset share a key’s count.'),
    })
    .describe('Answer 429 once too many requests have come. A WebSocket message over the limit is dropped.'),
  stages: EDITING_STAGES,
  describe: ({ limit, windowMs }, say) => say('allow {limit} in {ms} ms', { limit, ms: windowMs }),
  apply({ limit, windowMs, key: template = '{{clientIp}}' }, scope) {
    const { host, exchange } = scope;
    const key = `${scope.ruleset.id}/rate/${expand(template, scope)}`;
    const now = host.now();
    const open = host.counters.get(key);
    const { count, until = now + windowMs } = open?.until && open.until > now ? open : { count: 0 };
    host.counters.set(key, { count: count + 1, until });
    if (count < limit) return;
    const response = makeResponse(429, [['Retry-After', String(Math.ceil((until - now) / 1000))]], 'Too Many Requests');
    exchange.ending = exchange.message ? { kind: 'fail', error: 'Failed' } : { kind: 'respond', response, cors: true };
  },
});
