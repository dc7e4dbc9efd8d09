import { RegexLimitError } from '../regex/backtrack';
import { type Action, definitionOf } from '../rules/actions';
import { addNote, type Exchange, type Messages } from '../rules/exchange';
import { messageOf } from '../rules/problem';
import type { Rule } from '../rules/ruleset';
import { GivenUp, type Host } from '../rules/scope';
import type { Stage } from '../rules/vocabulary';
import { applyToShare, mayHaveShare, shareOf } from './batch';
import { forecast, matches } from './match';
import type { Program } from './program';
import { RuleScope } from './rule-scope';

export interface RunOptions {
  /** The rules to try, in place of those that the index finds. */
  candidates?(program: Program, stage: Stage, url: string): number[];
  /** Leaves out some actions. A rule that has actions, and keeps none, still stops but is no hit. */
  allows?(action: Action, rule: Rule): boolean;
  /** Called for each rule that is tried, before its actions run. */
  onTried?(scope: RuleScope, position: number, matched: boolean): void;
}

const messagesOf = ({ request, response, message }: Messages): Messages => ({ request, response, message });

/**
 * Runs one stage of the rulesets, in order, and leaves the result in `exchange`.
 * It never rejects: if anything goes wrong, the stage's edits are dropped, a note says why, and it resolves to false.
 */
export async function runStage(
  programs: readonly Program[],
  stage: Stage,
  exchange: Exchange,
  host: Host,
  options: RunOptions = {},
): Promise<boolean> {
  const original = messagesOf(exchange);
  const { route, allowsCors, spare, batch } = exchange;
  const at: { rule?: Rule } = {};
  try {
    for (const program of programs) {
      if (exchange.ending) break;
      if (program.runsOn(exchange.context.pageUrl)) await runProgram(program, stage, exchange, host, options, at);
    }
    return true;
  } catch (error) {
    Object.assign(exchange, original, { ending: undefined, route, allowsCors, spare, batch });
    const cause =
      error instanceof RegexLimitError ? `a regular expression ${error.message} and was stopped` : messageOf(error);
    addNote(
      exchange,
      `Rule ${at.rule?.id}: ${cause}.${error instanceof GivenUp ? '' : ` The ${stage} went on unchanged.`}`,
    );
    return false;
  }
}

async function runProgram(
  program: Program,
  stage: Stage,
  exchange: Exchange,
  host: Host,
  { candidates, allows, onTried }: RunOptions,
  at: { rule?: Rule },
): Promise<void> {
  const find = (url: string) => (candidates ? candidates(program, stage, url) : program.candidates(stage, url));
  const unedited = messagesOf(exchange);
  let url = exchange.request.url;
  let queue = find(url);
  let stoppedPhase: number | undefined;
  for (let next = 0; next < queue.length; next++) {
    const position = queue[next] as number;
    const rule = program.rule(position);
    if (stoppedPhase === (rule.phase ?? 0) || hasFired(program, rule, exchange)) continue;
    at.rule = rule;
    const scope = new RuleScope(exchange, stage, host, rule, program);
    if (rule.unedited) scope.view = unedited;
    const verdict = matches(scope);
    const holds = typeof verdict === 'boolean' ? verdict : await verdict;
    const share = mayHaveShare(scope) ? await shareOf(scope) : undefined;
    const matched = holds || share !== undefined;
    onTried?.(scope, position, matched);
    if (!matched) continue;

    scope.view = exchange;
    const actions = allows ? rule.do.filter((action) => allows(action, rule)) : rule.do;
    const isHit = !rule.quiet && (!allows || actions.length > 0);
    if (isHit)
      exchange.hits.push({
        rulesetId: program.id,
        id: rule.id,
        part: rule.part,
        stage,
        ...(rule.name && { name: rule.name }),
      });
    for (const { remark } of scope.captured) if (remark && isHit) scope.note(remark);
    const { batch } = exchange;
    for (const action of actions) {
      try {
        await (share
          ? applyToShare(action, scope, share)
          : scope.loaded(() => definitionOf(action).apply(action, scope)));
      } catch (thrown) {
        scope.excuse(`${action.type} was skipped`, thrown);
      }
      if (exchange.ending) return;
    }
    // Its mock has ended only its own calls, and the others have yet to meet their rules.
    if (exchange.batch !== batch) continue;
    if (rule.stop === true) return;
    if (rule.stop === 'phase') stoppedPhase = rule.phase ?? 0;
    if (exchange.request.url !== url) {
      url = exchange.request.url;
      const later = [...new Set([...queue, ...find(url)])].filter((other) => other > position);
      [queue, next] = [later.sort((a, b) => a - b), -1];
    }
  }
}

const hasFired = (program: Program, rule: Rule, { hits }: Exchange) =>
  rule.stage === 'either' &&
  hits.some((hit) => hit.rulesetId === program.id && hit.id === rule.id && hit.part === rule.part);

/** The rules of a stage that may still match, judging by the request alone; `sure` if nothing else could matter. */
export function* possibleRules(
  programs: readonly Program[],
  stage: Stage,
  exchange: Exchange,
  host: Host,
  known: Parameters<typeof forecast>[1] = ['target', 'headers'],
): Generator<{ program: Program; position: number; rule: Rule; sure: boolean }> {
  for (const program of programs) {
    if (!program.runsOn(exchange.context.pageUrl)) continue;
    for (const position of program.candidates(stage, exchange.request.url)) {
      const rule = program.rule(position);
      const truth = hasFired(program, rule, exchange)
        ? false
        : forecast(new RuleScope(exchange, stage, host, rule, program), known);
      if (truth !== false) yield { program, position, rule, sure: truth === true };
    }
  }
}
