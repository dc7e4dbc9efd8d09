// Another tool's named sets of rules, which become profiles.
import type { Translation } from '../translation/reader';

/** A name of its own for each set. One that is a whole number would lose its place among the others. */
export function profileNames(titles: (string | undefined)[], kind: string): string[] {
  const names = new Set<string>();
  for (const [at, given] of titles.entries()) {
    const title = given?.trim() || String(at + 1);
    const stem = /^\d+$/.test(title) ? `${kind} ${title}` : title;
    let name = stem;
    for (let count = 2; names.has(name); count++) name = `${stem} (${count})`;
    names.add(name);
  }
  return [...names];
}

export const profilesNamed = (names: string[]): Translation['settings'] =>
  names.length > 0 ? { profiles: Object.fromEntries(names.map((name) => [name, {}])) } : undefined;

/** Such as "Staging › X-Request-Id". */
export const nameWithin = (group: string | undefined, name: string | undefined): string | undefined =>
  name && (group ? `${group} › ${name}` : name);
