import { z } from 'zod';
import { Impossible } from '../../http/body';
import { decodedBody, withEditedText } from '../../http/message';
import { escapeRegex } from '../../regex/glob';
import { patternFor, regexSchema, treeOf } from '../patterns';
import { expand, piecesOf } from '../template';
import { withDefault } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { brief, defineAction } from './definition';

const literally = (text: string) => text.split('$').join('$$');

export const replaceText = defineAction({
  schema: z
    .strictObject({
      type: z.literal('replaceText'),
      text: z.string().min(1).optional().describe('The exact text to find.'),
      regex: regexSchema.optional().describe('A regular expression to find, instead of "text".'),
      with: z.string().describe('The replacement. A template; after "regex", $1 and ${name} stand for its groups.'),
      all: withDefault(z.boolean(), true, 'Replace every occurrence, not only the first.'),
      ignoreCase: withDefault(z.boolean(), false, 'Ignore letter case.'),
    })
    .refine(({ text, regex }) => (text === undefined) !== (regex === undefined), 'Give either "text" or "regex".')
    .describe('Find and replace text in the body, in its own charset.'),
  stages: EDITING_STAGES,
  reads: 'all',
  describe: (action, say) =>
    say('replace {text} with "{with}"', { text: brief(action.text ?? action.regex ?? ''), with: brief(action.with) }),
  apply(action, scope) {
    const { text } = decodedBody(scope.message);
    const source = action.regex ?? escapeRegex(action.text ?? '');
    const pattern = patternFor(action, () => treeOf('regex', source, action.ignoreCase));
    const matches = text ? scope.search(pattern, text, action.all ?? true) : [];
    const { gap } = scope.message.body.options;
    if (matches.length === 0 && gap) throw new Impossible(gap);
    if (matches.length === 0) return;
    // A "$" that comes out of a slot is the request's text, not the rule's.
    const replacement = piecesOf(action.with)
      .map((piece) => {
        if (typeof piece !== 'string') return literally(expand(piece.source, scope));
        return action.regex === undefined ? literally(piece) : piece;
      })
      .join('');
    scope.message = withEditedText(scope.message, pattern.substitute(text, matches, replacement));
  },
});
