// One file's text in, its own rules out. Inheritance comes later.

import { skipTrivia } from '../json/scan';
import { checkRule } from '../rules/check';
import { LIMITS } from '../rules/limits';
import { isLargerThan, TOO_LARGE } from './decode';
import type { Languages, ScriptLanguage } from './languages';
import { isScriptName } from './names';
import type { SourceText } from './source-text';
import { SyntaxProblem } from './syntax/document';
import { parseDocument } from './syntax/parse';
import { Cursor } from './translation/cursor';
import { hasAny, type ReadContext, TOO_MANY_RULES, type Translation } from './translation/reader';
import type { Format } from './types';

export interface TranslatedFile extends Translation {
  format: Format;
  isScript?: boolean;
}

const NO_RULESET = 'This is not a rule file, or an export of a tool that Sluice knows.';

const FRAGMENT = 'This looks like a part of a rule. A rule file holds whole rules, or a list of them.';

/** A script as the rules that call its hooks. It begins at `start`, and its lines keep their numbers in the file. */
export function translateScript(scripts: ScriptLanguage, source: SourceText, start = 0): TranslatedFile {
  const code = source.text.slice(0, start).replace(/[^\r\n]/g, '') + source.text.slice(start);
  const rules = scripts.translate(source.name, code, (severity, message, line) =>
    source.reportAt(severity, message, undefined, { line }),
  );
  const entries = rules.length > 0 ? [{ at: new Cursor(undefined, source), rules }] : [];
  return { format: scripts.format, isScript: true, entries };
}

/** Why the text cannot be a rule file, whatever its syntax. */
function textProblem(text: string): string | undefined {
  const mayBeHar = /["']log["']\s*:/.test(text.slice(0, 4096));
  if (isLargerThan(text, mayBeHar ? LIMITS.harBytes : LIMITS.fileBytes)) return TOO_LARGE;
  if (text.slice(0, 64).includes('\0'))
    return 'The text looks like UTF-16 that was read in another encoding. Import the file itself, or save it as UTF-8.';
  return skipTrivia(text, 0) === text.length ? 'The file is empty: it holds no rules.' : undefined;
}

/** Undefined if the file is no ruleset; that has then been reported. */
export function translateFile(
  { readers, otherSyntax, scripts }: Languages,
  source: SourceText,
  context: ReadContext,
): TranslatedFile | undefined {
  const { name, text } = source;
  const refuse = (message: string, offset?: number) => void source.reportAt('error', message, offset);
  const problem = textProblem(text);
  if (problem) return refuse(problem);
  const scriptStart = isScriptName(name) ? undefined : scripts.startIn(text);
  let syntaxProblem: SyntaxProblem | undefined;
  try {
    source.document = parseDocument(text.slice(0, scriptStart), name, otherSyntax);
  } catch (error) {
    if (!(error instanceof SyntaxProblem)) throw error;
    syntaxProblem = error;
  }
  const { value, warnings = [] } = source.document ?? {};
  const reader = source.document && readers.find(({ detect }) => detect(value));
  if (!reader) {
    source.document = undefined;
    if (!scriptStart && scripts.detect(text, isScriptName(name))) return translateScript(scripts, source);
    if (isScriptName(name))
      return refuse('This is not a rule file, and as a script it defines no hook such as onRequest.');
    const isJsonMember = /^\s*"\w+"\s*:/.test(text) && !/\.ya?ml$/i.test(name);
    if (isJsonMember || hasAny(value, 'type')) return refuse(FRAGMENT, 0);
    if (syntaxProblem) return refuse(syntaxProblem.message, syntaxProblem.offset);
    return refuse(Array.isArray(value) && value.length === 0 ? 'The list is empty: it holds no rules.' : NO_RULESET, 0);
  }
  const { format } = reader;
  if (scriptStart && format !== scripts.format)
    return refuse('Only RelayCore rules can be followed by a script. Give it a .js file of its own.', scriptStart);
  if (format !== 'har' && isLargerThan(text, LIMITS.fileBytes)) return refuse(TOO_LARGE);
  for (const { message, offset } of warnings) source.reportAt('warning', message, offset);
  const lost = format === 'har' ? -1 : text.indexOf('\uFFFD');
  if (lost >= 0) {
    const message =
      'A character was lost here (U+FFFD): text in an encoding such as GBK or Windows-1252 was read as UTF-8.';
    source.reportAt('warning', message, lost);
  }
  const translation = reader.translate(new Cursor(value, source), context);
  if (translation.entries.filter(({ rules }) => !rules[0]?.quiet).length > LIMITS.rulesPerFile) refuse(TOO_MANY_RULES);
  // Whatever a reader lets through must still be a valid Sluice rule, or the engine and `convert` could not trust it.
  if (format !== 'sluice' && source.errorCount === 0) {
    for (const { at, rules } of translation.entries) {
      at.report(rules.flatMap(checkRule).map((finding) => ({ ...finding, path: [] })));
    }
  }
  const script = scriptStart ? translateScript(scripts, source, scriptStart).entries : [];
  return { ...translation, entries: [...translation.entries, ...script], format };
}
