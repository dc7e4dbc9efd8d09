import { z } from 'zod';
import { headerValues, withHeader } from '../../http/headers';
import { constantText } from '../template';
import { headerName, headerText, withDefault } from '../values';
import { expandHeader } from './content';
import { brief, defineAction, HTTP } from './definition';
import { noteHeaderSet } from './request-edits';

export const setHeader = defineAction({
  schema: z
    .strictObject({
      type: z.literal('setHeader'),
      name: headerName.describe('The header’s name.'),
      value: headerText.describe('Its new value. A template, where {{previous}} is the old value.'),
      ifPresent: withDefault(z.boolean(), false, 'Change the header only if the message has it.'),
    })
    .describe('Set a header of the request or the response.'),
  stages: HTTP,
  describe: ({ name, value }, say) => say('set header {name} to {value}', { name, value: brief(value) }),
  apply({ name, value, ifPresent }, scope) {
    const { message } = scope;
    const old = headerValues(message.headers, name);
    if (ifPresent && old.length === 0) return;
    const text = expandHeader(value, scope, { previous: old.join(', ') });
    scope.message = { ...message, headers: withHeader(message.headers, name, text) };
    noteHeaderSet(scope, name);
  },
  dnr({ name, value: template, ifPresent }) {
    const value = constantText(template)?.trim();
    return value && !ifPresent ? { kind: 'header', operation: 'set', name, value } : undefined;
  },
  preflight: 'headers',
});
