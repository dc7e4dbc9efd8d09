import { z } from 'zod';
import { STREAM_ENDS } from '../../http/streams';
import { withDefault } from '../values';
import { defineAction } from './definition';

export const endStream = defineAction({
  schema: z
    .strictObject({
      type: z.literal('endStream'),
      end: withDefault(z.enum(STREAM_ENDS), 'error', 'Close the stream, leave it open, or break it off.'),
    })
    .describe('End a real stream here. The page gets neither this event nor any later one.'),
  stages: ['event'],
  describe: ({ end = 'error' }, say) =>
    end === 'error' ? say('break the stream off') : end === 'close' ? say('close the stream') : say('stall the stream'),
  apply({ end = 'error' }, { exchange }) {
    exchange.ending = { kind: 'fail', error: 'ConnectionClosed', ends: end };
  },
});
