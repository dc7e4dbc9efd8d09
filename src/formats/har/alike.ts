// Recordings that differ only in volatile values, and which of them answers a request that none has exactly.
import { formDecode } from '../../http/pairs';
import { stableFormOf } from '../../http/volatile';
import { allOf, anyOf } from '../../loading/translation/build';
import { type Comparison, type Condition, comparisonsIn, isComparison } from '../../rules/condition';

type Exact = Comparison & { value: string };

const isExact = (one: Comparison): one is Exact =>
  one.op === 'equals' && typeof one.value === 'string' && (one.field === 'url' || one.field === 'requestBody');

function changed(when: Condition, change: (comparison: Exact) => Condition): Condition {
  if ('all' in when) return { all: when.all.map((one) => changed(one, change)) };
  return isComparison(when) && isExact(when) ? change(when) : when;
}

export const loosened = (when: Condition): Condition => changed(when, (one) => ({ ...one, op: 'resembles' }));

export function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key)?.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

export const likenessOf = (when: Condition): string =>
  JSON.stringify(changed(when, (one) => ({ ...one, value: stableFormOf(one.value).text })));

/** Each holds for a request that has one of the recording's own UUIDs or times. */
const marksOf = (when: Condition): Comparison[] =>
  comparisonsIn(when)
    .filter(isExact)
    .flatMap(({ field, value }) =>
      stableFormOf(value).telling.map(
        (mark): Comparison => ({ field, transform: [{ type: 'formDecode' }], op: 'contains', value: formDecode(mark) }),
      ),
    );

export interface Tier<Recording> {
  name: string;
  /** From 0 to 1: the lower is tried first. */
  rank: number;
  when: Condition;
  /** They answer in turn. */
  recordings: Recording[];
}

/** The nearer a request is to some of the recordings, the sooner those answer it. The last tier has them all. */
export function tiersOf<Recording extends { when: Condition }>(alike: Recording[]): Tier<Recording>[] {
  const loose = loosened((alike[0] as Recording).when);
  const groups = groupBy(alike, ({ when }) => JSON.stringify(marksOf(when))).map((recordings) => ({
    recordings,
    marks: marksOf((recordings[0] as Recording).when),
  }));
  const shared = new Set(
    groupBy(
      groups.flatMap(({ marks }) => marks),
      ({ value }) => String(value),
    ).flatMap((same) => (same.length > 1 ? same : [])),
  );
  const nearer = (groups.length > 1 ? groups : []).flatMap(({ recordings, marks }) => {
    const own = marks.filter((mark) => !shared.has(mark));
    const tier = (name: string, rank: number, test: Condition) => ({
      name,
      rank,
      when: allOf([loose, test]),
      recordings,
    });
    return [
      tier('same values', 0.25, allOf(marks)),
      ...(marks.length > 1 && own.length > 0 ? [tier('some values', 0.5, anyOf(own))] : []),
    ];
  });
  return [...nearer, { name: 'alike', rank: 0.75, when: loose, recordings: alike }];
}
