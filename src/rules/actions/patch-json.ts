import { z } from 'zod';
import { Impossible } from '../../http/body';
import { jsonBody, withEditedText } from '../../http/message';
import { PatchError, patchJsonText } from '../../json/patch';
import { expandJson } from '../template';
import { json, pointer, withDefault } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { brief, defineAction } from './definition';

const patchOperationSchema = z
  .strictObject({
    op: z.enum(['add', 'remove', 'replace', 'move', 'copy', 'test']).describe('The operation.'),
    path: pointer.describe('Where, as a JSON Pointer.'),
    from: pointer.optional().describe('The source of "move" and "copy".'),
    value: json.optional().describe('The value of "add", "replace" and "test". Its strings are templates.'),
  })
  .superRefine((operation, context) => {
    const needed = operation.op === 'move' || operation.op === 'copy' ? 'from' : 'value';
    if (operation.op === 'remove' || operation[needed] !== undefined) return;
    context.addIssue({ code: 'custom', message: `"${operation.op}" needs "${needed}".` });
  });

export const patchJson = defineAction({
  schema: z
    .strictObject({
      type: z.literal('patchJson'),
      patch: z.array(patchOperationSchema).describe('The operations of RFC 6902. If one fails, none applies.'),
      createParents: withDefault(z.boolean(), false, 'Let "add" create the objects that its path lacks.'),
    })
    .describe('Edit a JSON body with JSON Patch. The rest of the text stays exactly as it was.'),
  stages: EDITING_STAGES,
  reads: 'json',
  describe: ({ patch }, say) =>
    say('patch the JSON at {paths}', { paths: brief([...new Set(patch.map(({ path }) => path || '/'))].join(', ')) }),
  apply({ patch, createParents }, scope) {
    const text = jsonBody(scope.message);
    if (text === undefined) throw new Impossible(scope.message.body.size ? 'the body is not JSON' : 'there is no body');
    const expanded = patch.map((operation) => ({ ...operation, value: expandJson(operation.value ?? null, scope) }));
    try {
      scope.message = withEditedText(scope.message, patchJsonText(text, expanded, createParents));
    } catch (error) {
      throw error instanceof PatchError ? new Impossible(error.message) : error;
    }
  },
});
