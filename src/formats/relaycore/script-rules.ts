// A ruleset's script, as quiet rules that call its hooks.
import type { Problem } from '../../rules/problem';
import type { Rule } from '../../rules/ruleset';
import { PHASES } from './stages';

const HOOKS = {
  onRequestHeaders: { stage: 'request', phase: PHASES.headersHook },
  onRequest: { stage: 'request', phase: PHASES.bodyHook },
  onResponseHeaders: { stage: 'response', phase: PHASES.headersHook },
  onResponse: { stage: 'response', phase: PHASES.bodyHook },
  onWebSocketMessage: { stage: 'message', phase: PHASES.headersHook },
} as const;

const hooksIn = (source: string) => Object.entries(HOOKS).filter(([hook]) => new RegExp(`\\b${hook}\\b`).test(source));

/** Whether a text that is no ruleset is a script. Under another name than `.js` it must plainly look like one. */
export const definesHook = (source: string, isNamedScript: boolean): boolean =>
  hooksIn(source).length > 0 && (isNamedScript || /^\uFEFF?(globalThis\.|(async )?function )on[A-Z]/m.test(source));

/** The rules have the script's file name as their id. */
export function scriptRules(
  name: string,
  source: string,
  report: (severity: Problem['severity'], message: string, line?: number) => void,
): Rule[] {
  const hooks = hooksIn(source);
  if (hooks.length === 0) report('warning', 'The script defines no hook such as onRequest, so it never runs.');
  return hooks.map(([hook, place]) => ({
    id: name,
    part: hook,
    ...place,
    do: [{ type: 'script', source, hook }],
    quiet: true,
  }));
}
