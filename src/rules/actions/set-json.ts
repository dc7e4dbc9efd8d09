import { z } from 'zod';
import { textOf } from '../../json/value';
import { expandJson } from '../template';
import { json, pointer, withDefault } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { brief, defineAction } from './definition';
import { editJson } from './json-edits';

export const setJson = defineAction({
  schema: z
    .strictObject({
      type: z.literal('setJson'),
      path: pointer.describe('Where, as a JSON Pointer.'),
      value: json.describe('The new value. Its strings are templates.'),
      createParents: withDefault(z.boolean(), false, 'Create the objects that the path lacks.'),
    })
    .describe('Set one value of a JSON body, whether or not it is there.'),
  stages: EDITING_STAGES,
  describe: ({ path, value }, say) =>
    say('set {path} in the JSON to {value}', { path: path || '/', value: brief(textOf(value ?? null)) }),
  apply({ path, value: template, createParents }, scope) {
    const value = expandJson(template, scope);
    editJson(scope, path, (exists) => [{ op: exists ? 'replace' : 'add', path, value }], createParents);
  },
});
