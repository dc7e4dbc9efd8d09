// A ruleset's script, as quiet rules that call its hooks.
import type { ScriptLanguage } from '../../loading/languages';
import { JsonParser } from '../../loading/syntax/json-parser';
import type { Problem } from '../../rules/problem';
import type { Rule } from '../../rules/ruleset';
import type { Hook } from '../../rules/scripts/hooks';
import { outlineOf } from '../../rules/scripts/outline';
import { PHASES } from './stages';

const PLACES: Record<Exclude<Hook, 'onEvent'>, Pick<Rule, 'stage' | 'phase'>> = {
  onConnect: { stage: 'request', phase: PHASES.connect - 1 },
  onRequestHeaders: { stage: 'request', phase: PHASES.headersHook },
  onRequest: { stage: 'request', phase: PHASES.bodyHook },
  onResponseHeaders: { stage: 'response', phase: PHASES.headersHook },
  onResponse: { stage: 'response', phase: PHASES.bodyHook },
  onDisconnect: { stage: 'response', phase: PHASES.body + 1 },
  onWebSocketStart: { stage: 'message', phase: PHASES.headersHook },
  onWebSocketMessage: { stage: 'message', phase: PHASES.headersHook },
  onWebSocketError: { stage: 'message', phase: PHASES.headersHook },
  onWebSocketEnd: { stage: 'message', phase: PHASES.headersHook },
};

const hooksIn = (source: string) => Object.entries(PLACES).filter(([hook]) => outlineOf(source).words.has(hook));

const HOOK_LINE = /^\uFEFF?(globalThis\.|(async )?function |const )on[A-Z]/m;

/** Whether a text that is no ruleset is a script. Under another name than `.js` it must plainly look like one. */
const definesHook = (source: string, isNamedScript: boolean): boolean =>
  (isNamedScript || HOOK_LINE.test(source)) &&
  (hooksIn(source).length > 0 || outlineOf(source).syntaxError !== undefined);

/** RelayCore's guide prints rules and their script as one text. This is where the JSON of such a text ends. */
function scriptStartIn(text: string): number | undefined {
  if (!HOOK_LINE.test(text)) return undefined;
  const parser = new JsonParser(text);
  let end: number | undefined;
  while (/[[{]/.test(parser.peek() ?? '')) {
    end = parser.skip().to;
    if (parser.peek() === ',') end = ++parser.at;
  }
  return end !== undefined && HOOK_LINE.test(text.slice(end)) ? end : undefined;
}

/** The guide heads a script with a "#" comment, which JavaScript lacks. */
const withoutHeading = (source: string) =>
  source.replace(/^\s*#[ \t].*(?:[\r\n]+#[ \t].*)*/, (lines) => lines.replaceAll('#', '//'));

/** The rules have the script's file name as their id. */
function scriptRules(
  name: string,
  text: string,
  report: (severity: Problem['severity'], message: string, line?: number) => void,
): Rule[] {
  const source = withoutHeading(text);
  const { syntaxError, words } = outlineOf(source);
  const hooks = hooksIn(source);
  if (syntaxError) report('error', `Syntax error: ${syntaxError.message}.`, syntaxError.line);
  else if (hooks.length === 0) report('warning', 'The script defines no hook such as onRequest, so it never runs.');
  const rules = hooks.map(
    ([hook, place]): Rule => ({ id: name, part: hook, ...place, do: [{ type: 'script', source, hook }], quiet: true }),
  );
  const runsAt = (stage: Rule['stage']) => rules.some((rule) => rule.stage === stage);
  // An exchange begins when it is first paused, so a script that times it needs the request's pause too.
  if ((words.has('start_time') || words.has('onDisconnect')) && runsAt('response') && !runsAt('request')) {
    const start = { type: 'script', source: 'function onRequestHeaders() {} // Starts the clock.' } as const;
    rules.unshift({ id: name, part: 'start', ...PLACES.onRequestHeaders, do: [start], quiet: true });
  }
  return rules;
}

export const relaycoreScripts: ScriptLanguage = {
  format: 'relaycore',
  detect: definesHook,
  startIn: scriptStartIn,
  translate: scriptRules,
};
