import { z } from 'zod';
import { joinBytes } from '../../http/charset';
import { decodedBody, withBody, withEditedText } from '../../http/message';
import { withDefault } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { contentCount, contentOf, contentShape, EXACTLY_ONE_CONTENT, withContent } from './content';
import { defineAction } from './definition';

export const setBody = defineAction({
  schema: z
    .strictObject({
      type: z.literal('setBody'),
      ...contentShape,
      append: withDefault(z.boolean(), false, 'Add to the end of the body instead of replacing it.'),
    })
    .refine((action) => contentCount(action) === 1, EXACTLY_ONE_CONTENT)
    .describe('Replace the whole body, the message, or the event’s data.'),
  stages: EDITING_STAGES,
  describe: ({ append }, say) => (append ? say('append to the body') : say('replace the body')),
  apply(action, scope) {
    const { message } = scope;
    const content = contentOf(action, scope);
    if (!action.append) {
      const kind = scope.stage === 'message' ? { binary: typeof content !== 'string' } : {};
      scope.message = { ...withContent(message, content), ...kind };
    } else if (typeof content === 'string') {
      scope.message = withEditedText(message, decodedBody(message).text + content);
    } else {
      scope.message = withBody(message, joinBytes([message.body.bytes, content]));
    }
  },
});
