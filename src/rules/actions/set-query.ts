import { z } from 'zod';
import { expand } from '../template';
import * as values from '../values';
import { brief, defineAction, REQUEST } from './definition';
import { editQuery } from './request-edits';

export const setQuery = defineAction({
  schema: z
    .strictObject({
      type: z.literal('setQuery'),
      name: values.name.describe('The name of the query parameter.'),
      value: z.string().describe('Its new value. A template.'),
    })
    .describe('Set a query parameter without the page seeing it.'),
  stages: REQUEST,
  describe: ({ name, value }, say) => say('set query parameter {name} to {value}', { name, value: brief(value) }),
  apply: ({ name, value }, scope) => editQuery(scope, name, expand(value, scope)),
  preflight: 'route',
});
