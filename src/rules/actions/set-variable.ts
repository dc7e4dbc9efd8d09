import { z } from 'zod';
import { expand } from '../template';
import * as values from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { brief, defineAction } from './definition';

export const setVariable = defineAction({
  schema: z
    .strictObject({
      type: z.literal('setVariable'),
      name: values.name.describe('The variable’s name.'),
      value: z.string().describe('Its value. A template.'),
    })
    .describe('Keep a value for the later rules and scripts of this exchange.'),
  stages: EDITING_STAGES,
  describe: ({ name, value }, say) => say('set variable {name} to {value}', { name, value: brief(value) }),
  apply({ name, value }, scope) {
    scope.exchange.variables.set(name, expand(value, scope));
  },
});
