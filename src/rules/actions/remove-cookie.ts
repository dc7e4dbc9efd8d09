import { z } from 'zod';
import * as values from '../values';
import { defineAction, REQUEST } from './definition';
import { editCookie } from './request-edits';

export const removeCookie = defineAction({
  schema: z
    .strictObject({ type: z.literal('removeCookie'), name: values.name.describe('The name of the cookie.') })
    .describe('Remove a cookie for this request only.'),
  stages: REQUEST,
  describe: ({ name }, say) => say('remove cookie {name}', { name }),
  apply: ({ name }, scope) => editCookie(scope, name, null),
});
