import { z } from 'zod';
import { withoutHeader } from '../../http/headers';
import { headerName } from '../values';
import { defineAction, HTTP } from './definition';
import { editHeader } from './header-edits';

export const removeHeader = defineAction({
  schema: z
    .strictObject({ type: z.literal('removeHeader'), name: headerName.describe('The header’s name.') })
    .describe('Remove a header of the request or the response.'),
  stages: HTTP,
  describe: ({ name }, say) => say('remove header {name}', { name }),
  apply: ({ name }, scope) => editHeader(scope, name, withoutHeader(scope.message.headers, name)),
  dnr: ({ name }) => ({ kind: 'header', operation: 'remove', name }),
  preflight: 'headers',
});
