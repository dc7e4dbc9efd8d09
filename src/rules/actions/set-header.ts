import { z } from 'zod';
import { headerValues, withHeader, withoutHeader } from '../../http/headers';
import { constantText, readsPrevious } from '../template';
import { headerName, headerText, withDefault } from '../values';
import { expandHeader } from './content';
import { brief, defineAction, HTTP } from './definition';
import { editHeader } from './header-edits';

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
    const { headers } = scope.message;
    const old = headerValues(headers, name);
    if (ifPresent && old.length === 0) return;
    const from = (previous: string) => expandHeader(value, scope, { previous });
    const builds = readsPrevious(value);
    // Cookies cannot be joined into one line, so each is edited by itself.
    const edited =
      builds && /^set-cookie$/i.test(name)
        ? [...withoutHeader(headers, name), ...old.map((line) => [name, from(line)] as const)]
        : withHeader(headers, name, from(old.join(', ')));
    editHeader(scope, name, edited, builds);
  },
  dnr({ name, value: template, ifPresent }) {
    const value = constantText(template)?.trim();
    return value && !ifPresent ? { kind: 'header', operation: 'set', name, value } : undefined;
  },
  preflight: 'headers',
});
