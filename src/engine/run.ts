import { RegexLimitError } from '../regex/backtrack';
import { type Action, definitionOf } from '../rules/actions';
import { addNote, type Exchange, type Hit, type Messages } from '../rules/exchange';
import { messageOf } from '../rules/problem';
import type { Rule } from '../rules/ruleset';
import { GivenUp, type Host } from '../rules/scope';
import type { Stage } from '../rules/vocabulary';
import { applyToShare, mayHaveShare, type Share, shareOf } from './batch';
import { forecast, matches } from './match';
import type { Program } from './program';
import { RuleScope } from './rule-scope';
import { after, attempt, inTurn, type Soon } from './soon';

export interface RunOptions {
  /** The rules to try, in place of those that the index finds. */
  candidates?(program: Program, stage: Stage, url: string): readonly number[];
  /** Leaves out some actions. A rule that has actions, and keeps none, still stops but is no hit. */
  allows?(action: Action, rule: Rule): boolean;
  /** Called for each rule that is tried, before its actions run. */
  onTried?(scope: RuleScope, position: number, matched: boolean): void;
}

const messagesOf = ({ request, response, message }: Messages): Messages => ({ request, response, message });

/**
 * Runs one stage of the rulesets, in order, and leaves the result in `exchange`.
 * It never fails: if anything goes wrong, the stage's edits are dropped, a note says why, and it gives false.
 */
export function runStage(
  programs: readonly Program[],
  stage: Stage,
  exchange: Exchange,
  host: Host,
  options: RunOptions = {},
): Soon<boolean> {
  const original = messagesOf(exchange);
  const { route, allowsCors, spare, batch } = exchange;
  let turn: Turn | undefined;
  const run = (program: Program) => {
    if (exchange.ending || !program.runsOn(exchange.context.pageUrl)) return;
    turn = new Turn(program, stage, exchange, host, options);
    return turn.goOn();
  };
  const undo = (error: unknown) => {
    Object.assign(exchange, original, { ending: undefined, route, allowsCors, spare, batch });
    const cause =
      error instanceof RegexLimitError ? `a regular expression ${error.message} and was stopped` : messageOf(error);
    addNote(
      exchange,
      `Rule ${turn?.rule?.id}: ${cause}.${error instanceof GivenUp ? '' : ` The ${stage} went on unchanged.`}`,
    );
    return false;
  };
  return attempt(
    () => inTurn(programs, run),
    () => true,
    undo,
  );
}

/** One ruleset's turn at one stage. */
class Turn {
  /** The one that is being tried. */
  rule?: Rule;
  private readonly unedited: Messages;
  /** The positions of the rules for `url`, of which those from `next` on are yet to be tried. */
  private queue: readonly number[];
  private next = 0;
  private url: string;
  private stoppedPhase?: number;

  constructor(
    private readonly program: Program,
    private readonly stage: Stage,
    private readonly exchange: Exchange,
    private readonly host: Host,
    private readonly options: RunOptions,
  ) {
    this.unedited = messagesOf(exchange);
    this.url = exchange.request.url;
    this.queue = this.candidates();
  }

  goOn(): Soon<void> {
    while (this.next < this.queue.length && !this.exchange.ending) {
      const tried = this.try(this.queue[this.next++] as number);
      if (tried instanceof Promise) return tried.then(() => this.goOn());
    }
  }

  private candidates(): readonly number[] {
    const { program, stage, url, options } = this;
    return options.candidates ? options.candidates(program, stage, url) : program.candidates(stage, url);
  }

  private try(position: number): Soon<void> {
    const { program, exchange } = this;
    const rule = program.rule(position);
    if (this.stoppedPhase === (rule.phase ?? 0) || hasFired(program, rule, exchange)) return;
    this.rule = rule;
    const scope = new RuleScope(exchange, this.stage, this.host, rule, program);
    if (rule.unedited) scope.view = this.unedited;
    return after(matches(scope), (holds) =>
      mayHaveShare(scope)
        ? shareOf(scope).then((share) => this.act(scope, position, holds || share !== undefined, share))
        : this.act(scope, position, holds),
    );
  }

  private act(scope: RuleScope, position: number, matched: boolean, share?: Share): Soon<void> {
    const { exchange, stage } = this;
    const { allows, onTried } = this.options;
    const { rule } = scope;
    onTried?.(scope, position, matched);
    if (!matched) return;

    scope.view = exchange;
    const actions = allows ? rule.do.filter((action) => allows(action, rule)) : rule.do;
    if (!rule.quiet && (!allows || actions.length > 0)) {
      const hit: Hit = { rulesetId: this.program.id, id: rule.id, part: rule.part, stage };
      exchange.hits.push(rule.name ? { ...hit, name: rule.name } : hit);
      for (const { remark } of scope.captured) if (remark) scope.note(remark);
    }
    const { batch } = exchange;
    return after(
      inTurn(actions, (action) => exchange.ending || apply(action, scope, share)),
      () => {
        // A mock that has changed the batch has ended only its own calls, and the others have yet to meet their rules.
        if (!exchange.ending && exchange.batch === batch) this.moveOn(rule, position);
      },
    );
  }

  /** Past a rule that has run. */
  private moveOn({ stop, phase = 0 }: Rule, position: number): void {
    const { url } = this.exchange.request;
    if (stop === 'phase') this.stoppedPhase = phase;
    if (stop === true) this.queue = [];
    else if (url !== this.url) {
      this.url = url;
      const later = [...new Set([...this.queue, ...this.candidates()])].filter((other) => other > position);
      this.queue = later.sort((a, b) => a - b);
      this.next = 0;
    }
  }
}

function applyToWhole(action: Action, scope: RuleScope): Soon<void> {
  const definition = definitionOf(action);
  const { body } = scope.message;
  const run = () => scope.loaded(() => definition.apply(action, scope));
  return definition.reads && body.isOutstanding ? body.load(definition.reads === 'json').then(run) : run();
}

const apply = (action: Action, scope: RuleScope, share?: Share): Soon<void> =>
  attempt(
    () => (share ? applyToShare(action, scope, share) : applyToWhole(action, scope)),
    () => {},
    (thrown) => scope.excuse(`${action.type} was skipped`, thrown),
  );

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
