import { z } from 'zod';
import { ALWAYS, allOf, anyOf, NEVER, not } from '../../loading/translation/build';
import { type Cursor, inAnyCase } from '../../loading/translation/cursor';
import type { Condition, Source } from '../../rules/condition';
import { regexSchema } from '../../rules/patterns';
import * as values from '../../rules/values';
import type { RuleStage } from '../../rules/vocabulary';

export const HTTP_STAGES = ['request', 'response'] as const;
export const share = z.number().min(0).max(1);

/** With no `op`, the subject only has to be there. */
function textTest(at: Cursor): (source: Source) => Condition {
  const op = at.get('op').choice(['equals', 'contains', 'regex', 'exists'], 'exists') ?? 'exists';
  if (op === 'exists' && !at.get('value').isBlank && at.get('op').isBlank)
    at.get('value').warn('With no "op", the value is not compared.');
  if (op === 'exists') return (source) => ({ ...source, op });
  const value = op === 'regex' ? at.get('value').textOf(regexSchema) : at.get('value').text('');
  return (source) => ({ ...source, op, value });
}

function url(at: Cursor): Condition {
  const mode = at.get('mode').choice(['prefix', 'regex', 'exact', 'glob'], 'glob');
  const value = mode === 'regex' ? at.get('pattern').textOf(regexSchema) : at.get('pattern').text();
  if (mode !== 'glob') return { field: 'url', op: mode === 'prefix' || mode === 'regex' ? mode : 'equals', value };
  if (value === '*') return ALWAYS;
  if (value.startsWith('*')) return { field: 'url', op: 'suffix', value: value.slice(1) };
  return value.endsWith('*')
    ? { field: 'url', op: 'prefix', value: value.slice(0, -1) }
    : { field: 'url', op: 'equals', value };
}

export function methodIn(list: Cursor): Condition {
  const methods = list.oneOrMore().map((method) => method.textOf(values.method).toUpperCase());
  if (methods.length === 0) return list.warn('No method is listed, so this never holds.') ?? NEVER;
  return methods.length === 1
    ? { field: 'method', op: 'equals', value: methods[0] }
    : { field: 'method', op: 'in', value: methods };
}

function size(at: Cursor): Condition {
  const op = at.get('op').choice(['lt', 'lte', 'gt', 'gte', 'equals', 'between']);
  const value = at.get('value');
  if (op !== 'between') return { field: 'size', op: op ?? 'equals', value: value.number(undefined, z.number().min(0)) };
  const bounds = /^\s*(\d+)\s*:\s*(\d+)\s*$/.exec(value.text())?.slice(1);
  if (!bounds) return value.error('Expected a range of bytes such as "100:2048".') ?? NEVER;
  return { field: 'size', op, value: bounds.map(Number).sort((a, b) => a - b) };
}

function timeWindow(at: Cursor): Condition {
  const value = at.get('value');
  if (value.isBlank) return at.warn('The time window has no value, so it never holds.') ?? NEVER;
  const times = value
    .text()
    .split('-')
    .map((time) => time.trim().padStart(5, '0').replace('24:00', '23:59'));
  if (times.length === 2 && times.every((time) => /^([01]\d|2[0-3]):[0-5]\d$/.test(time)))
    return { field: 'timeOfDay', op: 'between', value: times };
  return value.error('Expected a time window such as "09:00-17:30".') ?? NEVER;
}

const CONDITIONS = {
  url,
  method: (at) => methodIn(at.get('values')),
  header(at, stage) {
    const [key, test] = [at.get('key').textOf(values.headerName), textTest(at)];
    const inRequest = test({ field: 'requestHeader', key });
    return stage === 'request' ? inRequest : anyOf([inRequest, test({ field: 'responseHeader', key })]);
  },
  query: (at) =>
    textTest(at)({ field: 'query', key: at.get('key').textOf(values.name), transform: [{ type: 'first' }] }),
  cookie: (at) => textTest(at)({ field: 'cookie', key: at.get('key').textOf(values.name) }),
  text: (at) => textTest(at)({ field: 'body' }),
  mime: (at) => ({
    field: 'mime',
    op: at.get('mode').choice(['exact', 'prefix'], 'prefix') === 'exact' ? 'equals' : 'prefix',
    value: at.get('pattern').text().split(';')[0]?.trim(),
  }),
  size,
  probability(at) {
    const value = at.get('value').number(undefined, share);
    return value === 1 ? ALWAYS : value === 0 ? NEVER : { field: 'random', op: 'lt', value };
  },
  time_window: timeWindow,
  json_pointer: (at) => textTest(at)({ field: 'json', key: at.get('pointer').textOf(values.pointer) }),
  stage: (at, stage) => (at.get('value').choice(HTTP_STAGES) === stage ? ALWAYS : NEVER),
} satisfies Record<string, (at: Cursor, stage: RuleStage) => Condition>;

type Type = keyof typeof CONDITIONS;
const TYPES = Object.keys(CONDITIONS) as Type[];

/** The three lists of a `match`. */
export class Match {
  private readonly lists: Cursor[][];

  constructor(at: Cursor, fields: string[]) {
    if (at.isPresent) at.fields('allOf', 'anyOf', 'noneOf');
    this.lists = ['allOf', 'anyOf', 'noneOf'].map((key) =>
      at
        .get(key)
        .items()
        .filter((one) => one.fields('type', ...fields)),
    );
  }

  has(...types: Type[]): boolean {
    return this.lists.some((list) => list.some((at) => inAnyCase(types, at.get('type').value)));
  }

  /** As they are written, in upper case. */
  get methods(): string[] {
    const asked = this.lists
      .slice(0, 2)
      .flat()
      .filter((at) => inAnyCase(['method'], at.get('type').value));
    return asked.flatMap((at) => [at.get('values').value].flat().map((one) => String(one).toUpperCase()));
  }

  /** The stage that a `stage` condition asks for. In `noneOf` it asks for the other one. */
  get stage(): RuleStage | undefined {
    const [all, any, none] = this.lists.map((list) =>
      inAnyCase(HTTP_STAGES, list.find((at) => inAnyCase(['stage'], at.get('type').value))?.get('value').value),
    );
    return all ?? any ?? (none && HTTP_STAGES.find((stage) => stage !== none));
  }

  condition(translate: (at: Cursor) => Condition): Condition {
    const [all = [], any = [], none = []] = this.lists.map((list) => list.map(translate));
    return allOf([...all, any.length > 0 ? anyOf(any) : ALWAYS, not(anyOf(none))]);
  }
}

export function conditionAt(at: Cursor, stage: RuleStage): Condition {
  const type = at.get('type').choice(TYPES);
  return type ? CONDITIONS[type](at, stage) : NEVER;
}
