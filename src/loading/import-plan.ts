import { decodeBase64 } from '../http/base64';
import { LIMITS } from '../rules/limits';
import type { Problem } from '../rules/problem';
import { strictText } from './code-pages';
import { decodeFile, isLargerThan, TOO_LARGE } from './decode';
import type { Languages } from './languages';
import { Loading } from './load';
import { normalizeName, scriptNameOf } from './names';
import type { AcceptedFile, Files, GivenFile, ImportPlan, LoadOptions, SourceFile } from './types';

/** Bytes become text only if the text gives the same bytes back, since the file may turn out to be data. */
export const asKept = (bytes: Uint8Array): SourceFile['content'] =>
  bytes.includes(0) ? bytes : (strictText(bytes, 'utf-8', true) ?? bytes);

export function contentOf(given: { text?: unknown; base64?: unknown }): SourceFile['content'] | undefined {
  if (typeof given.text === 'string') return given.text;
  const bytes = typeof given.base64 === 'string' ? decodeBase64(given.base64) : undefined;
  return bytes && asKept(bytes);
}

function receive(
  given: readonly GivenFile[],
  refuse: (file: string, message: string) => void,
): Map<string, SourceFile> {
  const files = new Map<string, SourceFile>();
  if (!Array.isArray(given)) refuse('', 'Expected a list of files, each {name, text} or {name, base64}.');
  for (const one of Array.isArray(given) ? given : []) {
    const name = typeof one?.name === 'string' ? normalizeName(one.name) : '';
    const kept = name ? contentOf(one) : undefined;
    const content =
      (kept instanceof Uint8Array && 'encoding' in one && one.encoding && strictText(kept, one.encoding)) || kept;
    if (!name) refuse('', 'A file needs a name.');
    else if (content === undefined) refuse(name, 'A file needs "text", or "base64" that is valid Base64.');
    else if (files.has(name)) refuse(name, 'Two files of this import have this name. The second is left out.');
    else files.set(name, { name, content });
  }
  return files;
}

/** A ruleset or a script is kept as text, whatever its encoding was. */
const asText = (file: SourceFile, { encoding }: LoadOptions): SourceFile =>
  typeof file.content === 'string' ? file : (decodeFile(file.name, file.content, encoding).file ?? file);

export const isTooLarge = ({ content }: SourceFile) =>
  typeof content === 'string' ? isLargerThan(content, LIMITS.fileBytes) : content.length > LIMITS.fileBytes;

export function planImportWith(
  languages: Languages,
  given: readonly GivenFile[],
  stored: Files,
  options: LoadOptions,
): ImportPlan {
  const problems = new Map<string, Problem>();
  // A parent's problems come up again with each of its children.
  const report = (problem: Problem) => problems.set(JSON.stringify(problem), problem);
  const refuse = (file: string, message: string) => report({ severity: 'error', file, message });
  const files = receive(given, refuse);
  const visible: Files = { get: (name) => files.get(name) ?? stored.get(name) };

  const loadings = new Map<string, Loading>();
  const data = new Set<string>();
  // Likely rulesets go first, so that the files they name are never parsed.
  const likelihood = (name: string) => (scriptNameOf(name) ? 0 : 1);
  for (const name of [...files.keys()].sort((a, b) => likelihood(a) - likelihood(b))) {
    if (data.has(name)) continue;
    const loading = new Loading(languages, name, visible, options);
    loadings.set(name, loading);
    for (const other of loading.data) if (other !== name) data.add(other);
  }
  const isStoredData = (name: string, { loaded, isScript }: Loading) =>
    (isScript || !loaded.format) && options.isNeeded?.(name);
  const rulesets = new Map([...loadings].filter(([name, loading]) => !data.has(name) && !isStoredData(name, loading)));
  const oversized = new Set(
    [...files.values()].filter((file) => !rulesets.has(file.name) && isTooLarge(file)).map(({ name }) => name),
  );
  for (const name of oversized) refuse(name, TOO_LARGE);
  const isSound = ({ loaded }: Loading) => loaded.ruleset && !loaded.dependencies.some((name) => oversized.has(name));
  const extended = new Set([...rulesets.values()].flatMap(({ ancestors }) => [...ancestors]));
  const needed = new Set([...rulesets.values()].filter(isSound).flatMap((loading) => [...loading.data]));
  const scripts = new Set([...rulesets.keys()].map(scriptNameOf));

  const accepted: AcceptedFile[] = [];
  for (const [name, file] of files) {
    const loading = rulesets.get(name);
    if (loading) {
      loading.loaded.problems.forEach(report);
      if (isSound(loading))
        accepted.push({ file: asText(file, options), loaded: loading.loaded, on: !extended.has(name) });
    } else if (!oversized.has(name) && (needed.has(name) || (!data.has(name) && options.isNeeded?.(name)))) {
      accepted.push({ file: scripts.has(name) ? asText(file, options) : file, on: false });
    } else if (!oversized.has(name)) {
      report({
        severity: 'warning',
        file: name,
        message: 'The file is left out, along with the ruleset that reads it.',
      });
    }
  }
  const strays = [...rulesets].flatMap(([name, { loaded, isScript }]) =>
    (!loaded.format || (isScript && !loaded.ruleset)) && !loaded.problems.some(({ readings }) => readings?.length)
      ? name
      : [],
  );
  return { accepted, strays, problems: [...problems.values()] };
}
