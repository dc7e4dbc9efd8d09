import { z } from 'zod';
import { Impossible } from '../../http/body';
import { name } from '../values';
import { STAGES } from '../vocabulary';
import { defineAction } from './definition';

export const script = defineAction({
  schema: z
    .strictObject({
      type: z.literal('script'),
      source: z.string().optional().meta({ description: 'The JavaScript.', input: 'script' }),
      file: name.optional().describe('The JavaScript, from a file imported with the ruleset.'),
      hook: name.optional().describe('The function to call. If left out, the hooks of the rule’s stage.'),
    })
    .refine(({ source, file }) => (source === undefined) !== (file === undefined), 'Give either "source" or "file".')
    .describe('Run JavaScript on the exchange, in a sandbox.'),
  stages: STAGES,
  describe: (_, say) => say('run a script'),
  apply({ source, hook }, scope) {
    if (source === undefined || !scope.host.runScript) throw new Impossible('scripts do not run here');
    return scope.host.runScript({ source, hook }, scope);
  },
});
