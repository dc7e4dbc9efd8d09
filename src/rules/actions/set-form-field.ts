import { z } from 'zod';
import { expand } from '../template';
import * as values from '../values';
import { brief, defineAction, REQUEST } from './definition';
import { editForm } from './request-edits';

export const setFormField = defineAction({
  schema: z
    .strictObject({
      type: z.literal('setFormField'),
      name: values.name.describe('The name of the form field.'),
      value: z.string().describe('Its new value. A template.'),
    })
    .describe('Set a field of a URL-encoded or multipart form.'),
  stages: REQUEST,
  describe: ({ name, value }, say) => say('set form field {name} to {value}', { name, value: brief(value) }),
  apply: ({ name, value }, scope) => editForm(scope, name, expand(value, scope)),
});
