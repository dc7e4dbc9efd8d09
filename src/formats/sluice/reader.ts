import type { Json } from '../../json/value';
import { decodeFile } from '../../loading/decode';
import { inheritanceAt } from '../../loading/inheritance/parents';
import { isObject } from '../../loading/syntax/document';
import { type Cursor, hasNumber } from '../../loading/translation/cursor';
import { base64Of, responseFrom } from '../../loading/translation/data-files';
import { policiesAt } from '../../loading/translation/policies';
import {
  type Entry,
  hasAny,
  type ReadContext,
  type Reader,
  rulesIn,
  someRule,
  type Translation,
} from '../../loading/translation/reader';
import type { Action } from '../../rules/actions';
import type { ResponseSpec } from '../../rules/actions/content';
import { scriptProblem } from '../../rules/actions/script';
import { checkRule, checkValue } from '../../rules/check';
import { type Rule, type RulesetFile, ruleSchema, rulesetSchema } from '../../rules/ruleset';
import { syntaxProblem } from '../../rules/scripts/outline';
import { respell } from './letter-case';

/** Gives the numbers that a rule compares with or sends the digits that the file has. Other numbers stay plain. */
function keepDigits(at: Cursor): void {
  const holder = at.value as Record<string, unknown>;
  for (const key in holder) {
    const value = holder[key];
    if (!hasNumber(value)) continue;
    if (key === 'json' || key === 'value') holder[key] = at.get(key).exact() satisfies Json;
    else if (typeof value === 'object' && key !== 'let' && key !== 'headers') keepDigits(at.get(key));
  }
}

function withResponseFile<Spec extends ResponseSpec>(spec: Spec, at: Cursor, { readFile }: ReadContext): Spec {
  const { file: path, ...rest } = spec;
  const file = path === undefined ? undefined : readFile(at.get('file'));
  return file ? ({ ...rest, ...responseFrom(file, spec.headers) } as Spec) : spec;
}

function withFiles(action: Action, at: Cursor, context: ReadContext): Action {
  if (action.type === 'respond' || action.type === 'respondIfFailed') return withResponseFile(action, at, context);
  if (action.type === 'replay') {
    return {
      ...action,
      responses: action.responses.map((turn, index) => withResponseFile(turn, at.get('responses').get(index), context)),
    };
  }
  if (action.type === 'pause' && action.response)
    return { ...action, response: withResponseFile(action.response, at.get('response'), context) };
  if (action.type === 'serve') return { ...action, folder: context.useFolder(at.get('folder')) };
  if (!('file' in action)) return action;
  const { file: _, ...rest } = action;
  const file = context.readFile(at.get('file'));
  if (!file) return action;
  if (rest.type === 'script' || rest.type === 'injectScript' || rest.type === 'injectStyle') {
    const { name, content } = file;
    const decoded = typeof content === 'string' ? undefined : decodeFile(name, content, context.options.encoding);
    const source = typeof content === 'string' ? content : (decoded?.file?.content ?? '');
    const ownProblem =
      rest.type === 'script' ? scriptProblem(source, rest.hook) : rest.type === 'injectScript' && syntaxProblem(source);
    if (decoded?.file && decoded.problem) at.get('file').warn(`${name}: ${decoded.problem.message}`);
    const problem = decoded && !decoded.file ? decoded.problem?.message : ownProblem;
    if (problem) at.get('file').error(`${name}: ${problem}`);
    return { ...rest, source };
  }
  return { ...rest, base64: base64Of(file) };
}

function entryAt(at: Cursor, context: ReadContext): Entry[] {
  const id = at.get('id').value;
  if (isObject(at.value) && typeof id === 'number') at.value.id = at.get('id').text();
  if (typeof id === 'string' || typeof id === 'number') at.about(String(id));
  let findings = checkRule(at.value);
  if (findings.length > 0) {
    respell(ruleSchema, at.value);
    findings = checkRule(at.value);
  }
  at.report(findings);
  if (findings.length > 0) return [];
  keepDigits(at);
  const rule = at.value as Rule;
  const actions = at.get('do');
  return [
    { at, rules: [{ ...rule, do: rule.do.map((action, index) => withFiles(action, actions.get(index), context)) }] },
  ];
}

function headAt(document: Cursor): Omit<Translation, 'entries'> {
  const { rules, ...given } = document.value as Record<string, unknown>;
  if (!('sluice' in given)) document.warn('"sluice": 1 is missing; the file is read as version 1.');
  const head = { sluice: 1, ...given, rules: rules === undefined || rules === null ? rules : [] };
  respell(rulesetSchema, head);
  const { findings } = checkValue(rulesetSchema, head);
  document.report(findings);
  if (findings.length > 0) return {};
  const { name, description, version, meta, sites, profiles, duplicatePolicy = 'warn_skip' } = head as RulesetFile;
  const [first = '', second] = Object.keys(profiles ?? {});
  if (second !== undefined && /^\d+$/.test(first))
    document
      .get('profiles')
      .warn(`The lowest name that is a whole number comes first, so ${first} is in force until another is chosen.`);
  const settings = {
    name,
    description,
    version,
    meta,
    policies: policiesAt(document.get('policies')),
    sites,
    profiles,
  };
  return { settings, duplicatePolicy, ...inheritanceAt(document, document.get('extends')) };
}

export const sluice: Reader = {
  format: 'sluice',
  detect: (root) => hasAny(root, 'sluice') || someRule(root, (rule) => hasAny(rule, 'do')),
  translate(root, context) {
    let head: Omit<Translation, 'entries'> | undefined;
    const onDocument = (document: Cursor) => {
      if (head) document.error('A file holds one Sluice ruleset; this is a second.');
      else head = headAt(document);
    };
    const rules = rulesIn(root, onDocument, (value) => hasAny(value, 'sluice', 'rules'));
    return { duplicatePolicy: 'warn_skip', ...head, entries: rules.flatMap((at) => entryAt(at, context)) };
  },
};
