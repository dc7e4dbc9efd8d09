import { z } from 'zod';
import * as values from '../values';
import { defineAction, REQUEST } from './definition';
import { editForm } from './request-edits';

export const removeFormField = defineAction({
  schema: z
    .strictObject({ type: z.literal('removeFormField'), name: values.name.describe('The name of the form field.') })
    .describe('Remove a field of a URL-encoded or multipart form.'),
  stages: REQUEST,
  describe: ({ name }, say) => say('remove form field {name}', { name }),
  apply: ({ name }, scope) => editForm(scope, name, null),
});
