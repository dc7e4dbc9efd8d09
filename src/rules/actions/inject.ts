// The browser runs these in the document itself, from the code that plan/injection.ts writes. The engine only counts them.
import { z } from 'zod';
import { syntaxProblem } from '../scripts/outline';
import { file, longText, withDefault } from '../values';
import { defineAction } from './definition';

const hasOneSource = ({ source, file }: { source?: string; file?: string }) =>
  (source === undefined) !== (file === undefined);
const ONE_SOURCE = 'Give either "source" or "file".';

export const injectScript = defineAction({
  schema: z
    .strictObject({
      type: z.literal('injectScript'),
      source: z.string().optional().meta({ description: 'The JavaScript.', input: 'script' }),
      file: file.optional().describe('The JavaScript, from a stored or linked file.'),
      waitForDom: withDefault(
        z.boolean(),
        false,
        'Run it once the HTML has been read, and not before the first script.',
      ),
    })
    .refine(hasOneSource, ONE_SOURCE)
    .superRefine(({ source = '' }, context) => {
      const message = syntaxProblem(source);
      if (message) context.addIssue({ code: 'custom', path: ['source'], message });
    })
    .describe('Run JavaScript in the page, before its own first script.'),
  stages: ['page'],
  describe: (_, say) => say('inject a script'),
  apply() {},
});

export const injectStyle = defineAction({
  schema: z
    .strictObject({
      type: z.literal('injectStyle'),
      source: longText.optional().describe('The CSS.'),
      file: file.optional().describe('The CSS, from a stored or linked file.'),
    })
    .refine(hasOneSource, ONE_SOURCE)
    .describe('Add a stylesheet to the page, before it is first drawn.'),
  stages: ['page'],
  describe: (_, say) => say('inject a style'),
  apply() {},
});
