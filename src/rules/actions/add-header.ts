import { z } from 'zod';
import { headerValues, withHeader } from '../../http/headers';
import { constantText } from '../template';
import { headerName, headerText } from '../values';
import { expandHeader } from './content';
import { brief, defineAction, HTTP } from './definition';
import { editHeader } from './header-edits';

export const addHeader = defineAction({
  schema: z
    .strictObject({
      type: z.literal('addHeader'),
      name: headerName.describe('The header’s name.'),
      value: headerText.describe('The value to add. A template.'),
      separator: headerText.optional().describe('Join the value to the old one with this, instead of adding a line.'),
    })
    .describe('Add a value to a header, keeping those it has.'),
  stages: HTTP,
  describe: ({ name, value }, say) => say('add {value} to header {name}', { name, value: brief(value) }),
  apply({ name, value: template, separator: given }, scope) {
    const { headers } = scope.message;
    const value = expandHeader(template, scope);
    // The browser sends one line for each request header.
    const ofRequest = name.toLowerCase() === 'cookie' ? '; ' : name.toLowerCase() === 'user-agent' ? ' ' : ', ';
    const separator = given ?? (scope.stage === 'request' ? ofRequest : undefined);
    const joined = [...headerValues(headers, name), value].join(separator);
    const edited = separator === undefined ? [...headers, [name, value] as const] : withHeader(headers, name, joined);
    editHeader(scope, name, edited, true);
  },
  dnr({ name, value: template, separator }) {
    const value = constantText(template)?.trim();
    return value && separator === undefined ? { kind: 'header', operation: 'append', name, value } : undefined;
  },
  preflight: 'headers',
});
