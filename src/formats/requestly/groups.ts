// Requestly runs all of its active groups at once. Each group becomes a profile, and so do the active ones together.

import type { Obstacle } from '../../loading/exports/carry';
import { attempt, labelAt } from '../../loading/exports/carry';
import { profileNames } from '../../loading/exports/groups';
import type { Cursor } from '../../loading/translation/cursor';

interface Group {
  title?: string;
  /** Absent if it runs in all of them. */
  profiles?: string[];
  obstacles: Obstacle[];
}

const AS_EXPORTED = 'As exported';

export const isGroup = (at: Cursor): boolean => at.get('objectType').value === 'group';
export const isActive = (at: Cursor): boolean => at.get('status').choice(['Active', 'Inactive'], 'Active') === 'Active';

/** The groups that have rules, by id, and the names of the profiles. The first runs what ran in Requestly. */
export function groupsOf(items: Cursor[]): { groups: Map<string, Group>; names: string[] } {
  const used = new Set(items.map((at) => (isGroup(at) ? undefined : labelAt(at.get('groupId')))));
  const read = items.flatMap((at) => {
    const id = isGroup(at) ? labelAt(at.get('id')) : undefined;
    return id && used.has(id) ? { id, title: labelAt(at.get('name')), ...attempt(at, isActive) } : [];
  });
  const own = profileNames([...read.map(({ title }) => title), AS_EXPORTED], 'Group');
  const active = own.filter((_, at) => read[at]?.value);
  const first = (active.length === 1 ? active[0] : own.at(-1)) as string;
  const names = read.length > 0 ? [...new Set([first, ...own.slice(0, -1)])] : [];
  const groups = read.map(({ id, title, value, obstacles }, at): [string, Group] => {
    const profiles = [...new Set([...(value ? [first] : []), own[at] as string])];
    return [id, { title, obstacles, profiles: profiles.length < names.length ? profiles : undefined }];
  });
  return { groups: new Map(groups), names };
}
