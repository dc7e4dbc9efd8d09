import { z } from 'zod';
import { decodeBase64 } from '../../http/base64';
import { mergeHeaders } from '../../http/headers';
import { decodedBody, type Message, withBody, withEditedText, withNewText } from '../../http/message';
import type { PauseEdits, Scope } from '../scope';
import { milliseconds, networkError, withDefault } from '../values';
import { EDITING_STAGES } from '../vocabulary';
import { responseOf, responseSchema } from './content';
import { defineAction } from './definition';
import { editUrl } from './request-edits';

export const pause = defineAction({
  schema: z
    .strictObject({
      type: z.literal('pause'),
      timeoutMs: milliseconds.optional().describe('How long to wait for the user. Without it, there is no end.'),
      onTimeout: withDefault(
        z.enum(['continue', 'original', 'respond', 'fail']),
        'continue',
        'What happens at the timeout: go on, go on without this rule’s edits, answer, or fail.',
      ),
      response: responseSchema.optional().describe('The answer for "respond".'),
      error: withDefault(networkError, 'Failed', 'The network error for "fail".'),
    })
    .describe('Hold the request, response or message until the user edits and resumes, answers or aborts it.'),
  stages: EDITING_STAGES,
  describe: ({ timeoutMs }, say) =>
    timeoutMs === undefined ? say('pause') : say('pause for up to {ms} ms', { ms: timeoutMs }),
  async apply({ timeoutMs, onTimeout = 'continue', response = {}, error = 'Failed' }, scope) {
    const { exchange } = scope;
    await scope.message.body.load();
    const decision = await scope.host.pause(scope, timeoutMs);
    if (decision.kind === 'resume') applyEdits(decision.edits ?? {}, scope);
    else if (decision.kind === 'abort') exchange.ending = { kind: 'fail', error: 'Aborted' };
    else if (decision.kind === 'answer') answer(decision.response, scope);
    else if (onTimeout === 'original') scope.message = scope.before;
    else if (onTimeout === 'fail') exchange.ending = { kind: 'fail', error };
    else if (onTimeout === 'respond') answer(await scope.loaded(() => responseOf(response, scope)), scope);
  },
  mocks: ({ onTimeout }) => onTimeout === 'respond',
});

function answer(response: Message & { status: number }, { exchange }: Scope): void {
  exchange.ending = exchange.message
    ? { kind: 'reply', message: { headers: [], body: response.body, direction: 'incoming', binary: false } }
    : { kind: 'respond', response, cors: true };
}

function applyEdits({ url, method, status, headers = {}, body, base64 }: PauseEdits, scope: Scope): void {
  const { exchange } = scope;
  const shown = scope.message;
  if (url !== undefined) editUrl(scope, url);
  if (method !== undefined) exchange.request = { ...exchange.request, method: method.toUpperCase() };
  if (exchange.response && status !== undefined && status !== exchange.response.status) {
    exchange.response = { ...exchange.response, status, statusText: undefined };
  }
  scope.message = { ...scope.message, headers: mergeHeaders(shown.headers, headers) };
  const bytes = base64 === undefined ? undefined : decodeBase64(base64);
  if (bytes) scope.message = withBody(scope.message, bytes);
  else if (body !== undefined) {
    const fits = shown.body.loaded && decodedBody(scope.message).encode(body);
    scope.message = fits ? withEditedText(scope.message, body) : withNewText(scope.message, body);
  }
}
