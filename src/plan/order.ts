// Moves out of DNR the rules whose result depends on an order that DNR does not keep.

import type { Program } from '../engine/program';
import { mayMatchUrl } from '../engine/url-forecast';
import { mergeClaims } from './claims';
import { leaveToEngine, mayRunTogether, type Placed } from './placed';
import { ReachIndex, reachOfGlob } from './reach';

/** DNR ignores a lower rule's set or removal under an append, and orders appends the other way round. */
export function settleAppends(all: Placed[]): void {
  const editors = new ReachIndex(all.filter(({ engine, rule }) => engine === 'dnr' && rule.edits.length > 0));
  for (const placed of all) {
    const { stage, edits } = placed.rule;
    const appended = edits.filter(({ operation }) => operation === 'append').map(({ header }) => header);
    const competes = (other: Placed) =>
      other !== placed &&
      mayRunTogether(other, placed) &&
      other.rule.stage === stage &&
      other.rule.edits.some(({ header }) => appended.includes(header));
    if (appended.length > 0 && editors.meets(placed.reaches, competes)) {
      leaveToEngine(placed, 'Another rule edits the header that it adds to, and the browser would mix up their order.');
    }
  }
}

/** The engine lets a rule redirect once in a chain, and DNR would go round. A rule in a loop is both led to and leads on. */
export function settleLoops(all: Placed[], programs: Program[]): void {
  const redirects = all.filter(({ engine, rule }) => engine !== 'off' && rule.targets.length > 0);
  if (redirects.length === 0) return;
  const sources = new ReachIndex(redirects);
  const targets = new ReachIndex(redirects.map(({ rule }) => ({ reaches: rule.targets })));
  const blocks = new ReachIndex(all.filter(({ engine, rule }) => engine === 'dnr' && rule.action?.type === 'block'));
  const byKey = new Map(programs.map((program) => [program.key, program]));
  const leadsOn = (placed: Placed) => {
    const { action, targets: own } = placed.rule;
    const url = action?.type === 'redirect' && 'url' in action.redirect ? action.redirect.url : undefined;
    if (url === undefined) return sources.meets(own);
    const takesIt = ({ rule, program }: Placed) =>
      Boolean(rule.inexact) || mayMatchUrl(byKey.get(program) as Program, rule.position, url);
    // Both leave a request that is at its target already, but DNR then tries no other block or redirect.
    const isInTheWay = takesIt(placed) && blocks.meets(own, undefined, takesIt);
    return isInTheWay || sources.meets(own, (other) => other !== placed && mayRunTogether(other, placed), takesIt);
  };
  for (const placed of redirects) {
    if (placed.engine === 'dnr' && targets.meets(placed.reaches) && leadsOn(placed)) {
      leaveToEngine(placed, 'Its target may match the rule again, and only the debugger can stop that loop.');
    }
  }
}

/** Finds the blocks that hold whatever else a request meets: no earlier rule can answer it, move it or stop the ruleset. */
export function settleBlocks(all: Placed[]): void {
  const isBlock = ({ engine, rule }: Placed) => engine === 'dnr' && rule.action?.type === 'block';
  const lastBlock = all.findLast(isBlock)?.ordinal ?? 0;
  const rivals = all.filter(({ engine, rule, ordinal }) => {
    return (
      ordinal < lastBlock &&
      rule.stage === 'request' &&
      (engine === 'held' || (engine === 'dnr' && rule.targets.length > 0))
    );
  });
  const index = new ReachIndex([
    {
      reaches: mergeClaims(
        rivals.flatMap(({ rule }) => rule.globs),
        200,
      ).map(reachOfGlob),
    },
  ]);
  for (const placed of all.filter(isBlock)) {
    placed.isFirm = placed.ordinal < (rivals[0]?.ordinal ?? Infinity) || !index.meets(placed.reaches);
  }
}

export const cutsOff = ({ rule: first }: Placed, { rule: second }: Placed) =>
  first.position < second.position &&
  first.stage === second.stage &&
  !first.ends &&
  (first.stop === true || (first.stop === 'phase' && first.phase === second.phase));

/** DNR has no `stop`. A later debugger rule does not count: inside its claim the engine runs both. */
export function settleStops(ruleset: Placed[]): void {
  const stopping = ruleset.filter(({ engine, rule }) => engine === 'dnr' && rule.stop && !rule.ends);
  if (stopping.length === 0) return;
  const index = new ReachIndex(ruleset.filter(({ engine }) => engine === 'dnr'));
  for (const placed of stopping.reverse()) {
    if (index.meets(placed.reaches, (other) => other.engine === 'dnr' && cutsOff(placed, other))) {
      leaveToEngine(
        placed,
        'It stops later rules that may match the same request, which the browser’s rules cannot do.',
      );
    }
  }
}
