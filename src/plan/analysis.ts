// What can be said of each rule of one ruleset, without regard to the other rulesets or to quotas.
import type { Program } from '../engine/program';
import { definitionOf } from '../rules/actions';
import { comparisonsIn } from '../rules/condition';
import type { Rule } from '../rules/ruleset';
import { inLowerCase, type UrlGlob, urlGlobsOf } from '../rules/url-globs';
import { type Stage, stagesOf } from '../rules/vocabulary';
import { dnrActionOf, headerEditsOf, targetsOf } from './dnr-action';
import { type Alternative, alternativesOf, conditionsOf, Inexact } from './dnr-condition';
import type { DnrAction, DnrCondition, DnrHeader } from './dnr-rule';
import { onlyDnrCan } from './header-support';
import { type Reach, reachesOf, reachOfGlob } from './reach';

export interface Analysis {
  id: string;
  position: number;
  phase: number;
  stop: NonNullable<Rule['stop']>;
  quiet: boolean;
  enabled: boolean;
  /** The first stage at which it runs. */
  stage: Stage;
  globs: UrlGlob[];
  reaches: Reach[];
  /** Where its redirects may lead. */
  targets: Reach[];
  /** Present if DNR can test the condition exactly. */
  conditions?: DnrCondition[];
  /** Absent for a rule that only logs. */
  action?: DnrAction;
  /** Why DNR cannot run it, if it cannot. */
  inexact?: string;
  /** Its constant header edits. */
  edits: DnrHeader[];
  /** The headers that it edits in a way that only DNR can. */
  dnrOnly: string[];
  /** It always ends the exchange. */
  ends: boolean;
  /** It can match nothing but WebSocket handshakes, which the debugger never sees. */
  handshakeOnly: boolean;
  /** Its limit on the transfer rate has to be set before the request goes out. */
  throttles: boolean;
  /** It reads the initiator or the resource type, which the debugger does not report exactly. */
  needsFacts: boolean;
}

const ENDINGS = ['block', 'respond', 'replay', 'redirect'];
const FACTS = /"(resourceType|initiator|initiatorHost)"|\{\{ *(resourceType|initiator)|"type":"script"/;

function dnrOnlyHeaders(rule: Rule, stage: Stage): string[] {
  const names = rule.do.flatMap((action) => {
    if (action.type !== 'setHeader' && action.type !== 'addHeader' && action.type !== 'removeHeader') return [];
    const operation = ({ setHeader: 'set', addHeader: 'append', removeHeader: 'remove' } as const)[action.type];
    const header = action.name.toLowerCase();
    return onlyDnrCan(stage, { header, operation }) ? [header] : [];
  });
  return [...new Set(names)];
}

function analyse(rule: Rule, position: number, sites: string[] | undefined): Analysis {
  const [stage = 'request'] = stagesOf(rule.stage);
  const globs = urlGlobsOf(rule.when);
  let alternatives: Alternative[] | undefined;
  let conditions: DnrCondition[] | undefined;
  let action: DnrAction | undefined;
  let inexact: string | undefined;
  try {
    alternatives = alternativesOf(rule.when, sites);
    conditions = alternatives.flatMap((alternative) => conditionsOf(alternative));
    if (rule.stage === 'either') throw new Inexact('It is tried at two stages.');
    action = dnrActionOf(rule, stage, alternatives);
    if (action?.type === 'redirect' && 'regexSubstitution' in action.redirect) {
      conditions = alternatives.flatMap((alternative) => conditionsOf(alternative, true));
    }
  } catch (thrown) {
    if (!(thrown instanceof Inexact)) throw thrown;
    inexact = thrown.reason;
  }
  const isHandshake = ({ rest }: Alternative) => rest.resourceTypes.every((type) => type === 'websocket');
  const hasHandshakeUrls = globs.length > 0 && globs.every((glob) => /^wss?:/.test(inLowerCase(glob)));
  const mayReadFacts = rule.let || rule.do.some((one) => !definitionOf(one).dnr?.(one) || one.type === 'redirect');
  return {
    id: rule.id,
    position,
    phase: rule.phase ?? 0,
    stop: rule.stop ?? false,
    quiet: rule.quiet ?? false,
    enabled: rule.enabled ?? true,
    stage,
    globs,
    reaches: alternatives ? alternatives.flatMap(reachesOf) : globs.map(reachOfGlob),
    targets: targetsOf(rule),
    conditions,
    action,
    inexact,
    edits: headerEditsOf(rule),
    dnrOnly: dnrOnlyHeaders(rule, stage),
    ends: rule.do.some(({ type }) => ENDINGS.includes(type)),
    handshakeOnly: hasHandshakeUrls || Boolean(alternatives?.length && alternatives.every(isHandshake)),
    throttles: rule.do.some(({ type }) => type === 'throttle'),
    needsFacts:
      comparisonsIn(rule.when).some(({ field }) => FACTS.test(`"${field}"`)) ||
      Boolean(mayReadFacts && FACTS.test(JSON.stringify([rule.let, rule.do]))),
  };
}

const analysed = new WeakMap<Program, Analysis[]>();

/** In running order. */
export function analysisOf(program: Program): Analysis[] {
  const analysis =
    analysed.get(program) ?? program.rules().map((rule, position) => analyse(rule, position, program.sites));
  analysed.set(program, analysis);
  return analysis;
}
