import { z } from 'zod';
import { milliseconds, withDefault } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { defineAction } from './definition';

export const delay = defineAction({
  schema: z
    .strictObject({
      type: z.literal('delay'),
      ms: milliseconds.describe('How long to wait, in milliseconds.'),
      jitterMs: withDefault(milliseconds, 0, 'Wait up to this much longer, at random.'),
    })
    .describe('Wait before going on.'),
  stages: EDITING_STAGES,
  describe: ({ ms, jitterMs }, say) => say('wait {ms} ms', { ms: jitterMs ? `${ms}–${ms + jitterMs}` : ms }),
  apply: ({ ms, jitterMs }, { host }) => host.delay(ms + (jitterMs ? host.random() * jitterMs : 0)),
});
