import { z } from 'zod';
import { EDITING_STAGES } from '../vocabulary';
import { defineAction } from './definition';

export const throttle = defineAction({
  schema: z
    .strictObject({ type: z.literal('throttle'), kbps: z.number().positive().describe('Kilobits per second.') })
    .describe('Limit the transfer rate.'),
  stages: EDITING_STAGES,
  describe: ({ kbps }, say) => say('limit it to {kbps} kbit/s', { kbps }),
  async apply({ kbps }, scope) {
    const bytesPerSecond = kbps * 125;
    if (await scope.host.throttle(bytesPerSecond)) return;
    // Too late to slow the transfer itself: hold the message for as long as it would have taken.
    const size = await scope.loaded(() => scope.message.body.size);
    await scope.host.delay((1000 * size) / bytesPerSecond);
  },
});
