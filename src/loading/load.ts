import { pointerOf } from '../json/pointer';
import { LIMITS } from '../rules/limits';
import { isError, messageOf, type Problem } from '../rules/problem';
import { decodeFile } from './decode';
import { inherited, type Member, merge } from './inheritance/inherit';
import { checkProfiles, mergeProfiles } from './inheritance/profiles';
import { targetsOf } from './inheritance/targets';
import type { Languages } from './languages';
import { resolveBeside, resolveFolder, resolveName, scriptNameOf } from './names';
import { SourceText } from './source-text';
import { type TranslatedFile, translateFile, translateScript } from './translate-file';
import { compact } from './translation/build';
import type { Cursor } from './translation/cursor';
import { type ParentLink, TOO_MANY_RULES } from './translation/reader';
import type { Files, Loaded, LoadOptions, Origin, SourceFile } from './types';

/** A file with its parents merged in. */
interface Layer extends Pick<TranslatedFile, 'format' | 'settings' | 'isScript'> {
  members: Member[];
  parents: string[];
  /** The longest line of ancestors, from this file on. */
  lineage: string[];
}

function membersOf(source: SourceText, { entries, duplicatePolicy }: TranslatedFile): Member[] {
  const seen = new Map<string, { unit: string; parts: Set<string | undefined> }>();
  return entries.flatMap(({ at, rules: given, targets, retarget }, position) => {
    const [first] = given;
    if (!first) return [];
    const { id, tags = [] } = first;
    let rules = given;
    let known = seen.get(id);
    const clashes = given.some(({ part }) => known?.parts.has(part));
    if (clashes && !duplicatePolicy) {
      at.warn(`An earlier rule has the id ${id} too. Both run, and count as one.`);
      rules = given.map((rule) => ({ ...rule, part: `${rule.part ?? ''}#${position + 1}` }));
    }
    if (!known || (duplicatePolicy && (clashes || retarget)))
      known = { unit: `${source.name}#${position}`, parts: new Set() };
    for (const { part } of rules) known.parts.add(part);
    seen.set(id, known);
    const { path } = at;
    const origin = {
      id,
      file: source.name,
      pointer: pointerOf(path),
      line: source.lineOf(path),
      tags,
      targets: targets ?? targetsOf(rules),
    };
    return [{ rules, origin, unit: known.unit, key: `${source.name}#${position}`, at, retarget }];
  });
}

/** One load of one ruleset. It remembers in which role it read each other file. */
export class Loading {
  readonly ancestors = new Set<string>();
  /** The names that it read as data or as a script, found or not. */
  readonly data = new Set<string>();
  readonly loaded: Loaded = { origins: [], parents: [], dependencies: [], problems: [] };
  isScript = false;
  private readonly problems = this.loaded.problems;
  private readonly found = new Map<string, SourceFile | undefined>();
  private readonly layers = new Map<string, Layer | undefined>();

  constructor(
    private readonly languages: Languages,
    name: string,
    private readonly files: Files,
    private readonly options: LoadOptions,
  ) {
    try {
      this.load(name);
    } catch (error) {
      this.problems.push({ severity: 'error', file: name, message: `The file could not be read: ${messageOf(error)}` });
    }
    this.loaded.dependencies = [...this.found.keys()].filter((other) => other !== name);
    const rank = (problem: Problem) => (isError(problem) ? 0 : 1);
    this.problems.sort((a, b) => rank(a) - rank(b));
  }

  private load(name: string): void {
    const file = this.get(name);
    if (!file) this.problems.push({ severity: 'error', file: name, message: 'There is no such file.' });
    const layer = file && this.layerOf(name, file, [name]);
    if (!layer) return;
    const { format, members, parents, settings } = layer;
    const origins = new Map<string, Origin>();
    for (const { origin, unit } of members) if (!origins.has(unit)) origins.set(unit, origin);
    this.isScript = Boolean(layer.isScript);
    Object.assign(this.loaded, { format, parents, origins: [...origins.values()] });
    if (!this.problems.some(isError)) checkProfiles(members, settings?.profiles);
    if (this.problems.some(isError)) return;
    const rules = members.flatMap(({ origin, rules }) => (origin.dropped ? [] : rules));
    this.loaded.ruleset = this.languages.withPolicyRules({ sluice: 1, ...compact(settings ?? {}), rules });
  }

  private get(name: string): SourceFile | undefined {
    if (!this.found.has(name)) {
      const file = this.files.get(name);
      this.found.set(name, file && { name, content: file.content });
    }
    return this.found.get(name);
  }

  private open({ name, content }: SourceFile): SourceText | undefined {
    const { file, problem } =
      typeof content === 'string'
        ? { file: { content }, problem: undefined }
        : decodeFile(name, content, this.options.encoding);
    if (problem) this.problems.push(problem);
    return file && new SourceText(name, file.content, this.problems);
  }

  private layerOf(name: string, file: SourceFile, chain: string[]): Layer | undefined {
    const named = new Set<string>();
    const find = (at: Cursor) => {
      const [first, beside] = [resolveName(at.text(), name), resolveBeside(at.text(), name)];
      const found = this.get(first) || !this.get(beside) ? first : beside;
      this.loaded.uses ??= [];
      this.loaded.uses.push({ name: found, file: name, line: source?.lineOf(at.path) });
      return found;
    };
    const readFile = (at: Cursor) => {
      const path = find(at);
      named.add(path);
      this.data.add(path);
      const remedy = this.options.isLinked?.(path)
        ? 'It is not in its linked folder.'
        : 'It must come with the ruleset.';
      return this.get(path) ?? at.error(`The file "${path}" is missing. ${remedy}`);
    };
    const scriptName = scriptNameOf(name);
    if (scriptName) this.data.add(scriptName);
    const source = this.open(file);
    const useFolder = (at: Cursor) => {
      const [first, beside] = [resolveFolder(at.text(), name), resolveBeside(at.text(), name)];
      const { isLinked } = this.options;
      const use = {
        name: isLinked?.(beside) && !isLinked(first) ? beside : first,
        path: at.text(),
        file: name,
        line: source?.lineOf(at.path),
      };
      this.loaded.folders = [...(this.loaded.folders ?? []), use];
      return use.name;
    };
    const context = { name, options: this.options, readFile, useFolder };
    const translated = source && translateFile(this.languages, source, context);
    if (!translated) return undefined;
    const own = membersOf(source, translated);
    // A script that a rule names runs where that rule says, not on every request as well.
    const scriptFile = scriptName && !named.has(scriptName) ? this.get(scriptName) : undefined;
    const script = scriptFile && this.open(scriptFile);
    if (script) own.push(...membersOf(script, translateScript(this.languages.scripts, script)));

    const links = translated.parents ?? [];
    const parents = links.map(({ at }) => find(at));
    let longest: string[] = [];
    const reached = new Map<string, string[]>();
    const legacies = links.map((link, position) => {
      const parent = this.parentOf(parents[position] ?? '', link, chain);
      if (parent && parent.lineage.length > longest.length) longest = parent.lineage;
      const members = inherited(parent?.members ?? [], link, position, name, reached);
      return { members, profiles: parent?.settings?.profiles ?? {} };
    });
    const { profiles, members: fromParents } = mergeProfiles(translated.settings?.profiles, legacies);
    const members = merge(fromParents, own, translated);
    const count = fromParents.length > 0 ? members.filter(({ origin }) => !origin.dropped).length : 0;
    if (count > LIMITS.rulesPerFile) source.reportAt('error', TOO_MANY_RULES);
    const { format, isScript } = translated;
    const settings = { ...translated.settings, profiles };
    return { format, settings, isScript, members, parents, lineage: [name, ...longest] };
  }

  private parentOf(name: string, { at }: ParentLink, chain: string[]): Layer | undefined {
    const limit = this.options.extendsDepth ?? LIMITS.extendsDepth;
    if (chain.includes(name)) return at.error(`"extends" goes round in a cycle: ${[...chain, name].join(' → ')}.`);
    this.ancestors.add(name);
    const line = [...chain, ...(this.layers.get(name)?.lineage ?? [name])];
    if (limit > 0 && line.length - 1 > limit)
      return at.error(`"extends" goes deeper than the limit of ${limit}: ${line.join(' → ')}.`);
    const file = this.get(name);
    if (!file) return at.error(`The parent ruleset "${name}" is missing.`);
    if (!this.layers.has(name)) this.layers.set(name, this.layerOf(name, file, [...chain, name]));
    return this.layers.get(name);
  }
}
