// Rules that start from something in the log.

import type { LogDetail, LoggedStream } from '../../src/commands/results';
import type { Snapshot } from '../../src/engine/snapshot';
import { isCredentialHeader } from '../../src/http/credentials';
import { groupedHeaders } from '../../src/http/headers';
import { stableFormOf } from '../../src/http/volatile';
import { isValidJson } from '../../src/json/scan';
import type { Action } from '../../src/rules/actions';
import type { Condition } from '../../src/rules/condition';
import type { Rule } from '../../src/rules/ruleset';
import { escapeTemplate } from '../../src/rules/template';
import { limitedTo } from '../../src/ui/limits';
import { readSource } from '../../src/ui/source/read';

/** Headers about the one transfer, and those that a mock gets by itself. */
const NOT_MOCKED =
  /^(connection|keep-alive|transfer-encoding|content-(length|encoding)|date|age|etag|last-modified|expires|cache-control|vary|server|alt-svc|access-control-allow-.*)$/i;

function ruleFor({ url, method, before, operation }: LogDetail): Omit<Rule, 'id'> {
  const all: Condition[] = [
    { field: 'url', op: stableFormOf(url).volatile.length > 0 ? 'resembles' : 'equals', value: url },
  ];
  const { direction } = before.message ?? {};
  if (direction)
    return {
      stage: 'message',
      when: { all: [...all, { field: 'direction', op: 'equals', value: direction }] },
      do: [],
    };
  all.push({ field: 'method', op: 'equals', value: method });
  // Every call of a GraphQL API has the same URL.
  if (operation && !operation.includes(',')) all.push({ field: 'graphqlOperation', op: 'equals', value: operation });
  return { when: { all }, do: [] };
}

/** It is limited to the site of the page that made the request. */
export const blankRuleFor = (detail: LogDetail): Omit<Rule, 'id'> =>
  limitedTo(detail.site ? [detail.site] : [], ruleFor(detail));

/** The server's answer, or else the mock that the page got, if its body was kept. */
export const keptResponse = ({ before, after }: LogDetail): Snapshot | undefined =>
  [before.response, after.response].find((response) => response && !response.omitted);

function mockedHeaders(headers: Snapshot['headers']) {
  const kept = groupedHeaders(headers.filter(([name]) => !NOT_MOCKED.test(name) && !isCredentialHeader(name)));
  const values = (texts: string[]) => (texts.length > 1 ? texts.map(escapeTemplate) : escapeTemplate(texts.join()));
  return kept.length > 0 ? { headers: Object.fromEntries(kept.map(([name, texts]) => [name, values(texts)])) } : {};
}

/** The server's events, at the pace at which they came. */
function replayOf({ before, after, status = 200 }: LogDetail, { format, events, end }: LoggedStream): Action {
  const first = events[0]?.number === 1 ? 0 : (events[0]?.atMs ?? 0);
  return {
    type: 'stream',
    format,
    end: end === 'close' || end === 'error' ? end : 'hang',
    status,
    ...mockedHeaders((before.response ?? after.response)?.headers ?? []),
    events: events.map(({ data, event, id, atMs }, at) => ({
      data: escapeTemplate(data),
      ...(event && { event: escapeTemplate(event) }),
      ...(id !== undefined && { id: escapeTemplate(id) }),
      afterMs: Math.max(0, atMs - (events[at - 1]?.atMs ?? first)),
    })),
  };
}

export interface MockChoices {
  status?: number;
  /** In place of the response's own. */
  body?: string;
  delayMs?: number;
}

export function mockFor(detail: LogDetail, choices: MockChoices = {}): Omit<Rule, 'id'> {
  if (detail.stream) return { ...blankRuleFor(detail), do: [replayOf(detail, detail.stream)] };
  const kept = keptResponse(detail);
  const { status = kept?.status ?? detail.status ?? 200, body = kept?.body ?? '', delayMs } = choices;
  const { headers = [], base64 } = kept ?? detail.after.response ?? {};
  const json = /^\s*[[{]/.test(body) && !body.includes('{{') && isValidJson(body) ? readSource(body) : undefined;
  const content = base64 ? { base64 } : json ? { json } : { body: escapeTemplate(body) };
  const action = { type: 'respond', status: Math.max(status, 200), ...mockedHeaders(headers), ...content } as const;
  return { ...blankRuleFor(detail), do: delayMs ? [{ type: 'delay', ms: delayMs }, action] : [action] };
}
