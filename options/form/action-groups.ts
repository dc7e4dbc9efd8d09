import type { ActionType } from '../../src/rules/actions';
import { say } from '../../src/ui/say';

/** The actions by the job that they do. A test checks that each is in one group. */
export const ACTION_GROUPS: [label: string, types: ActionType[]][] = [
  [say('Mock'), ['respond', 'stream', 'replay', 'respondIfFailed', 'reply', 'serve']],
  [say('Slow down, fail or hold'), ['delay', 'throttle', 'block', 'drop', 'endStream', 'pause']],
  [say('Headers and cookies'), ['setHeader', 'addHeader', 'removeHeader', 'allowCors', 'setCookie', 'removeCookie']],
  [say('Address and method'), ['redirect', 'rewrite', 'proxy', 'setQuery', 'removeQuery', 'setMethod']],
  [
    say('Body and status'),
    ['setJson', 'removeJson', 'patchJson', 'replaceText', 'setBody', 'setFormField', 'removeFormField', 'setStatus'],
  ],
  [say('Code'), ['script', 'injectScript', 'injectStyle']],
  [say('Log and count'), ['note', 'alert', 'tag', 'setVariable', 'rateLimit', 'score']],
];
