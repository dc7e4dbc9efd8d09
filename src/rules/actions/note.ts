import { z } from 'zod';
import { expand } from '../template';
import { EDITING_STAGES } from '../vocabulary';
import { brief, defineAction } from './definition';

export const note = defineAction({
  schema: z
    .strictObject({ type: z.literal('note'), text: z.string().describe('What to write. A template.') })
    .describe('Write a note on the exchange’s log entry.'),
  stages: EDITING_STAGES,
  describe: ({ text }, say) => say('note "{text}"', { text: brief(text) }),
  apply: ({ text }, scope) => scope.note(expand(text, scope)),
});
