import { z } from 'zod';
import { parseUrl } from '../../http/url';
import { ALWAYS, allOf, anyOf, NEVER, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { comparandAt } from '../../loading/translation/parts';
import { type Condition, isComparison, type Source } from '../../rules/condition';
import * as values from '../../rules/values';
import type { Draft } from './draft';
import { STAGE_NAMES, type StageName } from './stages';

const OPERATORS = {
  Exact: 'equals',
  Contains: 'contains',
  Prefix: 'prefix',
  Suffix: 'suffix',
  Regex: 'regex',
  Glob: 'glob',
} as const;
const MODES = Object.keys(OPERATORS) as (keyof typeof OPERATORS)[];

export const portSchema = z.int().min(1).max(65535);

function matcher(at: Cursor, source: Source): Condition {
  const mode = at.fields('mode', 'value') && at.get('mode').choice(MODES);
  if (!mode) return NEVER;
  const op = OPERATORS[mode];
  const value = comparandAt(at.get('value'), op);
  // RelayCore's globs have no escape character.
  return { ...source, op, value: op === 'glob' ? value.replaceAll('\\', '\\\\') : value };
}

/** To Sluice an empty body is a missing one. */
const content = (at: Cursor, field: 'responseBody' | 'body') =>
  matcher(
    at,
    /^(\^?(\.\*|\\s\*)?\$?|\*)$/.test(at.get('value').text(''))
      ? { field, transform: [{ type: 'default', value: '' }] }
      : { field },
  );

const named =
  (field: Source['field'], schema: z.ZodType<string>) =>
  (at: Cursor): Condition => {
    if (!at.fields('name', 'value')) return NEVER;
    const source = { field, key: at.get('name').textOf(schema) };
    return at.get('value').isPresent ? matcher(at.get('value'), source) : { ...source, op: 'exists' };
  };

function children(at: Cursor, draft: Draft): Condition[] {
  if (!at.isPresent) at.error('Expected a list of filters.');
  return at.items().map((child) => filterAt(child, draft));
}

const never = (at: Cursor, reason: string) => at.warn(`${reason}, so this filter never holds.`) ?? NEVER;

const AFTER_CONNECT = STAGE_NAMES.filter((stage) => stage !== 'Connect');
const OF_RESPONSE = ['ResponseHeaders', 'ResponseBody'] as const;

const FILTERS: Record<string, [read: (config: Cursor, draft: Draft) => Condition, stages?: readonly StageName[]]> = {
  All: [() => ALWAYS],
  SrcIp: [(at) => ({ field: 'clientIp', op: 'cidr', value: comparandAt(at, 'cidr') })],
  DstPort: [(at) => ({ field: 'port', op: 'equals', value: at.number(undefined, portSchema) })],
  Protocol: [(at) => (at.choice(['TCP', 'UDP']) === 'UDP' ? never(at, 'Every request counts as TCP') : ALWAYS)],
  TransparentMode: [(at) => (at.flag() ? never(at, 'A browser is no transparent proxy') : ALWAYS)],
  Url: [(at) => matcher(at, { field: 'url' }), AFTER_CONNECT],
  Host: [(at) => matcher(at, { field: 'host' }), AFTER_CONNECT],
  Path: [(at) => matcher(at, { field: 'path' }), AFTER_CONNECT],
  Method: [(at) => matcher(at, { field: 'method' }), AFTER_CONNECT],
  RequestHeader: [named('requestHeader', values.headerName), AFTER_CONNECT],
  ResponseHeader: [named('responseHeader', values.headerName), OF_RESPONSE],
  StatusCode: [
    (at) => ({ field: 'status', op: 'equals', value: at.number(undefined, z.int().min(100).max(999)) }),
    OF_RESPONSE,
  ],
  ResponseBody: [(at) => content(at, 'responseBody'), ['ResponseBody']],
  WebSocketMessage: [(at) => content(at, 'body'), ['WebSocketMessage']],
  Tag: [named('tag', values.name)],
  Variable: [named('variable', values.name)],
  And: [(at, draft) => allOf(children(at, draft))],
  Or: [(at, draft) => anyOf(children(at, draft))],
  Not: [(at, draft) => not(filterAt(at, draft))],
};
const TYPES = Object.keys(FILTERS);

export function filterAt(at: Cursor, draft: Draft): Condition {
  const type = at.fields('type', 'config') && at.get('type').choice(TYPES);
  const [read, stages] = (type && FILTERS[type]) || [];
  if (type && stages) draft.needs.push({ at, type, stages });
  return read?.(at.get('config'), draft) ?? NEVER;
}

/** The host, with its port if the filter gives one, that every request which passes the filter has. */
export function pinnedHost(filter: Condition): string | undefined {
  const tests = ('all' in filter ? filter.all : [filter]).filter(isComparison);
  const valueOfTest = (field: Source['field'], ...ops: string[]) =>
    tests.find((test) => test.field === field && ops.includes(test.op))?.value;
  const [url, host, port] = [
    valueOfTest('url', 'prefix', 'equals', 'glob'),
    valueOfTest('host', 'equals'),
    valueOfTest('port', 'equals'),
  ];
  if (typeof url === 'string' && /^\w+:\/\/[^/*?[]+\//.test(url)) return parseUrl(url)?.host;
  return typeof host === 'string' ? parseUrl(`http://${host}:${port && port !== 443 ? port : 80}`)?.host : undefined;
}
