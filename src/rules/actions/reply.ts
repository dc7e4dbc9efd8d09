import { z } from 'zod';
import { Body, Impossible } from '../../http/body';
import { contentCount, contentOf, contentShape } from './content';
import { defineAction } from './definition';

export const reply = defineAction({
  schema: z
    .strictObject({ type: z.literal('reply'), ...contentShape })
    .refine((action) => contentCount(action) === 1, 'Give exactly one of "body", "json", "base64" and "file".')
    .describe('Answer an outgoing WebSocket message in the server’s place. The server never gets it.'),
  stages: ['message'],
  describe: (_, say) => say('reply in the server’s place'),
  apply(action, scope) {
    if (scope.exchange.message?.direction !== 'outgoing') throw new Impossible('only an outgoing message gets a reply');
    const content = contentOf(action, scope);
    const message = {
      headers: [],
      body: Body.of(content),
      direction: 'incoming',
      binary: typeof content !== 'string',
    } as const;
    scope.exchange.ending = { kind: 'reply', message };
  },
});
