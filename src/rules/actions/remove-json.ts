import { z } from 'zod';
import { pointer } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { defineAction } from './definition';
import { editJson } from './json-edits';

export const removeJson = defineAction({
  schema: z
    .strictObject({ type: z.literal('removeJson'), path: pointer.describe('Where, as a JSON Pointer.') })
    .describe('Remove one value of a JSON body, if it is there.'),
  stages: EDITING_STAGES,
  reads: 'json',
  describe: ({ path }, say) => say('remove {path} from the JSON', { path: path || '/' }),
  apply: ({ path }, scope) => editJson(scope, path, (exists) => (exists ? [{ op: 'remove', path }] : [])),
});
