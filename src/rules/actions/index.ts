import { z } from 'zod';
import { addHeader } from './add-header';
import { alert } from './alert';
import { allowCors } from './allow-cors';
import { block } from './block';
import type { ActionDefinition } from './definition';
import { delay } from './delay';
import { drop } from './drop';
import { endStream } from './end-stream';
import { injectScript, injectStyle } from './inject';
import { note } from './note';
import { patchJson } from './patch-json';
import { pause } from './pause';
import { proxy } from './proxy';
import { rateLimit } from './rate-limit';
import { redirect } from './redirect';
import { removeCookie } from './remove-cookie';
import { removeFormField } from './remove-form-field';
import { removeHeader } from './remove-header';
import { removeJson } from './remove-json';
import { removeQuery } from './remove-query';
import { replaceText } from './replace-text';
import { replay } from './replay';
import { reply } from './reply';
import { respond } from './respond';
import { respondIfFailed } from './respond-if-failed';
import { rewrite } from './rewrite';
import { score } from './score';
import { script } from './script';
import { serve } from './serve';
import { setBody } from './set-body';
import { setCookie } from './set-cookie';
import { setFormField } from './set-form-field';
import { setHeader } from './set-header';
import { setJson } from './set-json';
import { setMethod } from './set-method';
import { setQuery } from './set-query';
import { setStatus } from './set-status';
import { setVariable } from './set-variable';
import { stream } from './stream';
import { tag } from './tag';
import { throttle } from './throttle';

/** Every action, in the order in which forms offer them. */
export const ACTIONS = {
  respond,
  stream,
  replay,
  respondIfFailed,
  block,
  drop,
  redirect,
  rewrite,
  proxy,
  serve,
  setMethod,
  setHeader,
  addHeader,
  removeHeader,
  allowCors,
  setQuery,
  removeQuery,
  setCookie,
  removeCookie,
  setFormField,
  removeFormField,
  setStatus,
  setBody,
  replaceText,
  setJson,
  removeJson,
  patchJson,
  delay,
  throttle,
  pause,
  reply,
  endStream,
  setVariable,
  tag,
  note,
  alert,
  rateLimit,
  score,
  script,
  injectScript,
  injectStyle,
};

type Schema = (typeof ACTIONS)[keyof typeof ACTIONS]['schema'];
export type Action = z.infer<Schema>;
export type ActionType = Action['type'];

export const actionSchema = z
  .discriminatedUnion('type', Object.values(ACTIONS).map(({ schema }) => schema) as [Schema])
  .meta({ id: 'action' });

export const definitionOf = (action: Action) =>
  ACTIONS[action.type] as ActionDefinition as ActionDefinition<z.ZodType<Action>>;
