import { z } from 'zod';
import { Body, Impossible } from '../../http/body';
import type { Ending } from '../exchange';
import type { Scope } from '../scope';
import { contentCount, contentOf, contentShape, EXACTLY_ONE_CONTENT } from './content';
import { defineAction } from './definition';

/** Text makes a text message, and bytes a binary one. */
export function replyWith(content: string | Uint8Array, { exchange }: Scope): Ending {
  if (exchange.message?.direction !== 'outgoing') throw new Impossible('only an outgoing message gets a reply');
  const binary = typeof content !== 'string';
  return { kind: 'reply', message: { headers: [], body: Body.of(content), direction: 'incoming', binary } };
}

export const reply = defineAction({
  schema: z
    .strictObject({ type: z.literal('reply'), ...contentShape })
    .refine((action) => contentCount(action) === 1, EXACTLY_ONE_CONTENT)
    .describe('Answer an outgoing WebSocket message in the server’s place. The server never gets it.'),
  stages: ['message'],
  describe: (_, say) => say('reply in the server’s place'),
  apply(action, scope) {
    scope.exchange.ending = replyWith(contentOf(action, scope), scope);
  },
});
