import { z } from 'zod';
import { Impossible } from '../../http/body';
import { HOOKS } from '../scripts/hooks';
import { outlineOf, syntaxProblem } from '../scripts/outline';
import { file, name } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { defineAction } from './definition';

/** Why a script action could never run, if it could not. */
export function scriptProblem(source: string, hook?: string): string | undefined {
  const { syntaxError, words } = outlineOf(source);
  if (syntaxError) return syntaxProblem(source);
  if (hook !== undefined) return words.has(hook) ? undefined : `The script defines no function ${hook}.`;
  return HOOKS.some((one) => words.has(one)) ? undefined : 'The script defines no hook such as onRequest.';
}

export const script = defineAction({
  schema: z
    .strictObject({
      type: z.literal('script'),
      source: z.string().optional().meta({ description: 'The JavaScript.', input: 'script' }),
      file: file.optional().describe('The JavaScript, from a stored or linked file.'),
      hook: name
        .refine((hook) => /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(hook), 'Expected the name of a function.')
        .optional()
        .describe('The function to call. If left out, the hooks of the rule’s stage.'),
    })
    .refine(({ source, file }) => (source === undefined) !== (file === undefined), 'Give either "source" or "file".')
    .superRefine(({ source, hook }, context) => {
      const message = source === undefined ? undefined : scriptProblem(source, hook);
      if (message) context.addIssue({ code: 'custom', path: ['source'], message });
    })
    .describe('Run JavaScript on the exchange, in a sandbox.'),
  stages: EDITING_STAGES,
  describe: (_, say) => say('run a script'),
  apply({ source, hook }, scope) {
    if (source === undefined || !scope.host.runScript) throw new Impossible('scripts do not run here');
    return scope.host.runScript({ source, hook }, scope);
  },
  mocks: ({ source = '' }) => outlineOf(source).words.has('respond'),
});
