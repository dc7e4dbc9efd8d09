// Rule files on disk, with all that they extend or name, as one import.
import { openAsBlob } from 'node:fs';
import { dirname, isAbsolute, join, parse, relative, resolve } from 'node:path';
import type { ImportReport } from '../commands/results';
import type { Sluice } from '../commands/table';
import { loadRuleset, planImport } from '../formats';
import { normalizeName } from '../loading/names';
import type { GivenFile, Loaded, LoadOptions } from '../loading/types';
import type { Problem } from '../rules/problem';
import type { Ruleset } from '../rules/ruleset';
import { Disk, NO_SUCH_FILE } from './disk';
import { resolveFolders } from './folders';
import { isInside, leavesFolder, oddityOf } from './project';

export interface RuleFiles {
  /** Under the names by which they refer to each other. */
  given: GivenFile[];
  /** The paths of the large recordings, by name. `given` has only their outlines. */
  outlined: Map<string, string>;
  /** Those of the asked-for rulesets that have no error, and that no other of them extends. */
  rulesets: { name: string; ruleset: Ruleset; loaded: Loaded }[];
  /** The path of the file with this name, spelled as the user would. */
  pathOf(name: string): string;
  /** `file` is such a path. */
  problems: Problem[];
  /** The absolute paths of the files that they refer to. */
  dependencies: string[];
  /** The whole paths of the folders that they serve, by name. */
  folders: Map<string, string>;
  /** Whether any was in a known format, with or without errors. */
  isRecognised: boolean;
  options: LoadOptions;
  disk: Disk;
}

/** A file that is reached by its place on disk, or, with `name`, by a path that starts at the root of the names. */
interface Place {
  path: string;
  name?: string;
}

// Stored names cannot climb above their root. So a first pass names files by their whole path, under this folder,
// to learn how high the root must be. A name outside it was written without "./".
const WHOLE_PATH = '\0';

function placesFor(entry: string, disk: Disk, options: LoadOptions): { places: Place[]; isRecognised: boolean } {
  const { root } = parse(entry);
  const places: Place[] = [];
  function placeOf(name: string): Place {
    if (name === entryName) return { path: entry };
    if (name.startsWith(`${WHOLE_PATH}/`)) return { path: join(root, name.slice(WHOLE_PATH.length)) };
    const paths = [process.cwd(), dirname(entry), root].map((folder) => resolve(folder, name));
    return { name, path: paths.find((path) => disk.read(path).failure !== NO_SUCH_FILE) ?? resolve(name) };
  }
  const entryName = normalizeName(`${WHOLE_PATH}/${entry.slice(root.length)}`);
  function get(name: string) {
    const place = placeOf(name);
    places.push(place);
    const { content } = disk.read(place.path);
    return content === undefined ? undefined : { name, content };
  }
  const { format } = loadRuleset(entryName, { get }, options);
  return { places, isRecognised: format !== undefined };
}

/** The working directory if it holds them all, else the nearest folder that does. */
function rootOf(paths: string[]): string {
  const holdsAll = (folder: string) => paths.every((path) => isInside(folder, dirname(path)));
  let folder = holdsAll(process.cwd()) ? process.cwd() : dirname(paths[0] ?? '');
  while (!holdsAll(folder) && folder !== dirname(folder)) folder = dirname(folder);
  return folder;
}

export function readRuleFiles(typed: readonly string[], options: LoadOptions = {}, disk = new Disk()): RuleFiles {
  const entries = new Map(typed.map((path) => [resolve(path), path]));
  const shown = (path: string) => entries.get(path) ?? (typed.some(isAbsolute) ? path : relative('', path));
  const probes = [...entries.keys()].map((entry) => placesFor(entry, disk, options));
  const others = probes.flatMap(({ places }) => places.slice(1));
  const places: Place[] = [...[...entries.keys()].map((path) => ({ path })), ...others];
  const root = rootOf(places.flatMap(({ path, name }) => (name === undefined ? path : [])));

  const problems: Problem[] = [];
  const refuse = (path: string, message: string) => problems.push({ severity: 'error', file: shown(path), message });
  const paths = new Map<string, string>();
  const given: GivenFile[] = [];
  for (const { path, name = normalizeName(relative(root, path)) } of places) {
    const { content, failure } = disk.read(path);
    // The rule that names a missing file reports it, with the line.
    if (paths.get(name) === path || (failure === NO_SUCH_FILE && !entries.has(path))) continue;
    if (content === undefined) refuse(path, failure);
    else if (paths.has(name)) refuse(path, `"${name}" also means ${shown(paths.get(name) ?? '')}. Start it with "./".`);
    else if (typeof content === 'string') given.push({ name, text: content });
    else given.push({ name, base64: Buffer.from(content).toString('base64') });
    if (!paths.has(name)) paths.set(name, path);
  }

  const pathOf = (name: string) => shown(paths.get(name) ?? join(root, name));
  const plan = planImport(given, { get: () => undefined }, options);
  const served = resolveFolders(
    plan.accepted.flatMap(({ loaded }) => loaded?.folders ?? []),
    pathOf,
  );
  const oddities = plan.accepted.flatMap(({ file: { name: entry }, loaded, on }) => {
    const named = [
      ...(loaded?.uses ?? []).map((use) => ({ ...use, path: paths.get(use.name) })),
      ...(loaded?.folders ?? []).map((use) => ({ ...use, path: served.folders.get(use.name) })),
    ];
    return (on ? named : []).flatMap(({ path, file, line }): Problem[] => {
      if (path && loaded?.format === 'har' && leavesFolder(path, paths.get(entry) ?? ''))
        return [
          {
            severity: 'error',
            file: pathOf(file),
            line,
            message: `${shown(path)} is a link that leaves the recording’s folder.`,
          },
        ];
      const message = path && oddityOf(path, paths.get(entry) ?? '');
      return message ? [{ severity: 'warning', file: pathOf(file), line, message }] : [];
    });
  });
  return {
    given,
    outlined: new Map([...paths].filter(([, path]) => disk.read(path).isOutline)),
    folders: served.folders,
    rulesets: plan.accepted.flatMap(({ file: { name }, loaded, on }) =>
      loaded?.ruleset && on ? { name, ruleset: loaded.ruleset, loaded } : [],
    ),
    problems: [
      ...problems,
      ...plan.problems.map((problem) => ({ ...problem, file: pathOf(problem.file) })),
      ...served.problems,
      ...new Map(oddities.map((one) => [one.message, one])).values(),
    ],
    pathOf,
    dependencies: others.map(({ path }) => path),
    isRecognised: probes.some(({ isRecognised }) => isRecognised),
    options,
    disk,
  };
}

export async function importRuleFiles(
  sluice: Sluice,
  { given, outlined, folders, options }: RuleFiles,
  more?: Parameters<Sluice['importFiles']>[1],
): Promise<ImportReport> {
  for (const [name, path] of folders) await sluice.linkFolder({ name, path, force: true });
  const whole = async (file: GivenFile) => {
    const path = outlined.get(file.name);
    return (path ? { name: file.name, blob: await openAsBlob(path) } : file) as GivenFile;
  };
  return sluice.importFiles(await Promise.all(given.map(whole)), {
    unrecorded: options.unrecorded,
    encoding: options.encoding,
    ...more,
  });
}
