import { z } from 'zod';
import { expand } from '../template';
import * as values from '../values';
import { brief, defineAction, REQUEST } from './definition';
import { editCookie } from './request-edits';

export const setCookie = defineAction({
  schema: z
    .strictObject({
      type: z.literal('setCookie'),
      name: values.name.describe('The name of the cookie.'),
      value: z.string().describe('Its new value. A template.'),
    })
    .describe('Set a cookie for this request only.'),
  stages: REQUEST,
  describe: ({ name, value }, say) => say('set cookie {name} to {value}', { name, value: brief(value) }),
  apply: ({ name, value }, scope) => editCookie(scope, name, expand(value, scope)),
});
