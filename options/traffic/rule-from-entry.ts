// Rules that start from something in the log.
import type { LogDetail } from '../../src/commands/results';
import type { Snapshot } from '../../src/engine/snapshot';
import { stableFormOf } from '../../src/http/volatile';
import { isValidJson } from '../../src/json/scan';
import type { Condition } from '../../src/rules/condition';
import type { Rule } from '../../src/rules/ruleset';
import { escapeTemplate } from '../../src/rules/template';
import { limitedTo } from '../../src/ui/limits';
import { readSource } from '../../src/ui/source/read';
import { groupedHeaders } from '../exchange/message-text';
import { isCredentialHeader } from './credentials';

/** Headers about the one transfer, and those that a mock gets by itself. */
const NOT_MOCKED =
  /^(connection|keep-alive|transfer-encoding|content-(length|encoding)|date|age|etag|last-modified|expires|cache-control|vary|server|alt-svc|access-control-allow-.*)$/i;

function operationOf(body = ''): string | undefined {
  const name = body.includes('operationName') && isValidJson(body) ? JSON.parse(body)?.operationName : undefined;
  return typeof name === 'string' && name ? name : undefined;
}

function ruleFor({ url, method, before }: LogDetail): Omit<Rule, 'id'> {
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
  const operation = operationOf(before.request?.body);
  if (operation) all.push({ field: 'graphqlOperation', op: 'equals', value: operation });
  return { when: { all }, do: [] };
}

/** It is limited to the site of the page that made the request. */
export const blankRuleFor = (detail: LogDetail): Omit<Rule, 'id'> =>
  limitedTo(detail.site ? [detail.site] : [], ruleFor(detail));

/** The server's answer, or else the one that the page got, if its body was kept. */
export const keptResponse = ({ before, after }: LogDetail): Snapshot | undefined =>
  [before.response, after.response].find((response) => response && !response.omitted);

export function mockFor(detail: LogDetail): Omit<Rule, 'id'> {
  const { status = detail.status ?? 200, headers = [], body = '', base64 } = keptResponse(detail) ?? {};
  const kept = groupedHeaders(headers.filter(([name]) => !NOT_MOCKED.test(name) && !isCredentialHeader(name)));
  const json = /^\s*[[{]/.test(body) && !body.includes('{{') && isValidJson(body) ? readSource(body) : undefined;
  const content = base64 ? { base64 } : json ? { json } : { body: escapeTemplate(body) };
  const values = (texts: string[]) => (texts.length > 1 ? texts.map(escapeTemplate) : escapeTemplate(texts.join()));
  const named =
    kept.length > 0 ? { headers: Object.fromEntries(kept.map(([name, texts]) => [name, values(texts)])) } : {};
  return { ...blankRuleFor(detail), do: [{ type: 'respond', status: Math.max(status, 200), ...named, ...content }] };
}
