import { z } from 'zod';
import { expand } from '../template';
import * as values from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { defineAction } from './definition';

export const tag = defineAction({
  schema: z
    .strictObject({
      type: z.literal('tag'),
      name: values.name.describe('The tag’s name.'),
      value: z.string().optional().describe('Its value. A template.'),
    })
    .describe('Label the exchange, for later rules and the log.'),
  stages: EDITING_STAGES,
  describe: ({ name }, say) => say('tag it {name}', { name }),
  apply({ name, value = '' }, scope) {
    scope.exchange.tags.push([name, expand(value, scope)]);
  },
});
