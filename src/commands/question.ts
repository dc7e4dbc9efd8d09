import type { Question } from '../engine/explain';
import { groupedHeaders } from '../http/headers';
import type { LogDetail } from './results';

/** A logged request, as something to ask the rules about. */
export const questionAbout = ({ url, method, resourceType, initiator, before }: LogDetail): Question => ({
  url,
  method,
  resourceType,
  initiator,
  headers: Object.fromEntries(groupedHeaders(before.request?.headers ?? [])),
  body: before.request?.body,
  ...(before.message?.direction && {
    message: { direction: before.message.direction, body: before.message.body ?? '' },
  }),
});
