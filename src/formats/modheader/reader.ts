// A profile is a list of rows behind shared filters. Each row becomes a rule, so that it keeps its own switch.

import { attempt, carry, isOnAt, labelAt, type Part } from '../../loading/exports/carry';
import { nameWithin, profileNames, profilesNamed } from '../../loading/exports/groups';
import { headerTextAt } from '../../loading/exports/headers';
import { isObject } from '../../loading/syntax/document';
import { ALWAYS, allOf } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { type Entry, hasAny, type Reader } from '../../loading/translation/reader';
import { escapeTemplate } from '../../rules/template';
import { filtersAt, isFilterList } from './filters';
import { ROWS, settingsAt } from './rows';

const POLICY_LISTS = ['cspHeaders', 'cspDirectives'];
const LISTS = [...Object.keys(ROWS), ...POLICY_LISTS];

/** ModHeader's form always shows one empty row. */
const rowsAt = (list: Cursor) =>
  [...list.oneOrMore().entries()].filter(([, row]) => !row.get('name').isBlank || !row.get('value').isBlank);

function policyPart(rows: Cursor[]): Part {
  const directives = rows.map((row) => `${headerTextAt(row.get('name'))} ${headerTextAt(row.get('value'))}`.trim());
  const value = escapeTemplate(directives.join('; '));
  return { stage: 'response', do: [{ type: 'setHeader', name: 'Content-Security-Policy', value }] };
}

/** `name` is the profile that it becomes, if there are others to choose. */
function entriesOf(profile: Cursor, position: number, name?: string): Entry[] {
  const number = String(position + 1);
  if (!isObject(profile.value)) return [carry(profile, number, () => ({ parts: [] }))];
  const title = labelAt(profile.get('title'));
  const { value: shared, obstacles } = attempt(profile, (own) => {
    const profiles = isOnAt(own.get('alwaysOn'), false) || name === undefined ? undefined : [name];
    return { profiles, when: filtersAt(own), settings: settingsAt(own) };
  });
  const entryOf = (at: Cursor, id: string, read: (row: Cursor) => Part, isRow = true) =>
    carry(
      at,
      `${number}.${id}`,
      (row) => {
        const part = read(row);
        return {
          name: nameWithin(
            title,
            isRow ? (labelAt(row.get('comment')) ?? labelAt(row.get('name'))) : 'Content-Security-Policy',
          ),
          profiles: shared.profiles,
          tags: title ? [title] : undefined,
          enabled: !isRow || isOnAt(row.get('enabled'), true),
          parts: [{ ...part, when: allOf([shared.when, part.when ?? ALWAYS]) }],
        };
      },
      obstacles,
    );
  const entriesIn = (list: string, read: (row: Cursor) => Part, rows = rowsAt(profile.get(list))) =>
    rows.map(([index, row]) => entryOf(row, `${list}.${index + 1}`, read));

  const edits = Object.entries(ROWS).flatMap(([list, partOf]) =>
    entriesIn(list, (row) =>
      row.get('name').isBlank
        ? (row.error('It has no name.') ?? { do: [] })
        : partOf(row, settingsAt(row, shared.settings)),
    ),
  );
  const isOff = ([, row]: [number, Cursor]) => Boolean(row.get('enabled').isPresent && !row.get('enabled').value);
  const directivesIn = (own: Cursor) =>
    POLICY_LISTS.flatMap((list) => rowsAt(own.get(list))).flatMap((item) => (isOff(item) ? [] : [item[1]]));
  const policy = [
    ...(directivesIn(profile).length > 0
      ? [entryOf(profile, 'csp', (own) => policyPart(directivesIn(own)), false)]
      : []),
    ...POLICY_LISTS.flatMap((list) =>
      entriesIn(list, (row) => policyPart([row]), rowsAt(profile.get(list)).filter(isOff)),
    ),
  ];
  const unknown = profile
    .entries()
    .filter(([key, { value }]) => Array.isArray(value) && !LISTS.includes(key) && !isFilterList(key))
    .flatMap(([list]) => entriesIn(list, (row) => row.error(`Sluice does not know "${list}".`) ?? { do: [] }));
  return [...edits, ...policy, ...unknown];
}

function isProfile(value: unknown): boolean {
  if (!isObject(value) || hasAny(value, 'rules', 'match', 'action')) return false;
  const hasRows = LISTS.some((list) => Array.isArray(value[list]));
  return (
    hasRows ||
    (hasAny(value, 'title') &&
      (value.version === 2 || Object.keys(value).some((key) => key === 'shortTitle' || isFilterList(key))))
  );
}

export const modHeader: Reader = {
  format: 'modheader',
  detect: (root) => [root].flat().some(isProfile),
  translate(root) {
    const profiles = root.oneOrMore();
    const names = profileNames(
      profiles.map((one) => labelAt(one.get('title'))),
      'Profile',
    );
    const entries = profiles.flatMap((one, at) => entriesOf(one, at, names.length > 1 ? names[at] : undefined));
    if (names.length > 1)
      root.warn(`The export does not say which profile was selected, so ${names[0]} runs until you choose another.`);
    return { entries, settings: profilesNamed(names) };
  },
};
