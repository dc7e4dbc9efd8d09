// Another tool wrote the file, so a fault in one rule is not the user's to fix first. It switches off that rule alone.
import { checkRule } from '../../rules/check';
import type { Rule } from '../../rules/ruleset';
import { isObject, type Path } from '../syntax/document';
import { compact, NEVER, tidyRule } from '../translation/build';
import { Cursor, type Sheet } from '../translation/cursor';
import type { Entry } from '../translation/reader';

export type Part = Omit<Rule, 'id' | 'name' | 'description' | 'tags'>;

export interface Carried extends Pick<Rule, 'name' | 'description' | 'tags' | 'enabled' | 'profiles'> {
  parts: Part[];
  /** Source code that Sluice does not run. It is kept in the description. */
  code?: string;
}

/** Why something cannot be carried over exactly. */
export interface Obstacle {
  at: Cursor;
  reason: string;
}

/** Reads through a cursor whose errors are collected instead of reported. */
export function attempt<T>(at: Cursor, read: (at: Cursor) => T): { value: T; obstacles: Obstacle[] } {
  const obstacles: Obstacle[] = [];
  const placeOf = (path: Path) => path.reduce((from: Cursor, key) => from.get(key as string | number), at);
  const sheet: Sheet = {
    report(severity, reason, path) {
      if (severity === 'error') obstacles.push({ at: placeOf(path), reason });
      else placeOf(path).warn(reason);
    },
    exactAt: (path) => placeOf(path).exact(),
  };
  return { value: read(new Cursor(at.value, sheet)), obstacles };
}

/** As much of a part as is valid, so that the user has something to repair. */
function standInFor(id: string, part: Part): Part {
  const isValid = (some: Partial<Part>) => checkRule({ id, stage: part.stage, do: [], ...some }).length === 0;
  return {
    ...part,
    let: isValid({ let: part.let }) ? part.let : undefined,
    when: isValid({ when: part.when }) ? part.when : NEVER,
    do: part.do.filter((action) => isValid({ do: [action] })),
  };
}

const SWITCHED_OFF = 'Switched off on import.';

/** Why a rule could not be carried over, if it could not. It must not be switched on as it is. */
export const obstacleOf = ({ description = '' }: Rule): string | undefined =>
  description
    .split('\n')
    .find((line) => line.startsWith(SWITCHED_OFF))
    ?.slice(SWITCHED_OFF.length + 1);

/** Reports the obstacles as warnings on a rule, and gives the sentence for its description. */
export function switchedOff(id: string, obstacles: readonly Obstacle[]): string {
  for (const { at, reason } of obstacles) {
    at.about(id);
    at.warn(`Rule ${id} is switched off. ${reason}`);
  }
  return `${SWITCHED_OFF} ${[...new Set(obstacles.map(({ reason }) => reason))].join(' ')}`;
}

/** Marks a part that would be off even if its rule were on. */
export const PART_OFF = 'x-partOff';

const NOTHING: Part = { when: NEVER, do: [] };

/** One rule of an export. An error that `read` reports, or one of `inherited`, becomes its reason for being off. */
export function carry(at: Cursor, id: string, read: (rule: Cursor) => Carried, inherited: Obstacle[] = []): Entry {
  at.about(id);
  const { value, obstacles } = attempt(at, (rule): Carried => {
    return isObject(rule.value) ? read(rule) : (rule.error('Expected a rule, as an object.') ?? { parts: [] });
  });
  const { parts: given, code, name, tags, profiles } = value;
  const isExplained = obstacles.length + inherited.length > 0;
  const parts = (given.length > 0 ? given : [NOTHING]).map((part) => {
    const findings = checkRule(tidyRule({ id, ...part }));
    if (!isExplained) obstacles.push(...findings.map(({ message }) => ({ at, reason: message })));
    return findings.length > 0 ? standInFor(id, part) : part;
  });
  const all = [...obstacles, ...inherited];
  const reason = all.length > 0 ? switchedOff(id, all) : undefined;
  const rules = parts.map(({ part, enabled = true, ...rest }, position) =>
    tidyRule({
      id,
      part: parts.length > 1 ? (part ?? String(position + 1)) : undefined,
      name,
      description: [value.description, reason, position === 0 && code].filter(Boolean).join('\n\n') || undefined,
      enabled: enabled && value.enabled !== false && !reason,
      ...(!enabled && value.enabled === false && { [PART_OFF]: true }),
      tags,
      profiles,
      ...rest,
    }),
  );
  return { at, rules };
}

/** Text that only labels something, so that a wrong type is no reason to switch a rule off. */
export const labelAt = ({ value }: Cursor): string | undefined =>
  typeof value === 'string' || typeof value === 'number' ? String(value) || undefined : undefined;

/** Old files write a switch as 1 or 0. */
export const isOnAt = (at: Cursor, fallback: boolean): boolean =>
  typeof at.value === 'number' ? at.value !== 0 : at.flag(fallback);

/** Where the first match wins, every part stops the search. This leaves out the stops that have nothing to cut off. */
export function withoutIdleStops(entries: Entry[]): Entry[] {
  const running = entries
    .flatMap(({ rules }) => rules)
    .sort((a, b) => (a.phase ?? 0) - (b.phase ?? 0) || (b.priority ?? 0) - (a.priority ?? 0));
  const acting = new Set<string>();
  const idle = new Set<Rule>();
  for (const rule of running.reverse()) {
    const stage = rule.stage ?? 'request';
    const phase = `${stage} ${rule.phase ?? 0}`;
    if (rule.stop && !acting.has(rule.stop === 'phase' ? phase : stage)) idle.add(rule);
    if (rule.do.length > 0) acting.add(stage).add(phase);
  }
  return entries.map(({ at, rules }) => {
    const useful = rules.filter((rule) => rule.do.length > 0 || !idle.has(rule));
    const kept = useful.length > 0 ? useful : rules.slice(0, 1);
    const tidy = (rule: Rule) =>
      compact({ ...rule, part: kept.length > 1 ? rule.part : undefined, stop: idle.has(rule) ? undefined : rule.stop });
    return { at, rules: kept.map(tidy) };
  });
}
