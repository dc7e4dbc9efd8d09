import { z } from 'zod';
import * as values from '../values';
import { defineAction, REQUEST } from './definition';
import { editQuery } from './request-edits';

export const removeQuery = defineAction({
  schema: z
    .strictObject({ type: z.literal('removeQuery'), name: values.name.describe('The name of the query parameter.') })
    .describe('Remove a query parameter without the page seeing it.'),
  stages: REQUEST,
  describe: ({ name }, say) => say('remove query parameter {name}', { name }),
  apply: ({ name }, scope) => editQuery(scope, name, null),
  preflight: 'route',
});
