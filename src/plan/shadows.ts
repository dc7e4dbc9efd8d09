// Finds the rules that another rule always cuts off or overwrites. It may miss some, and never names one wrongly.
import type { Program } from '../engine/program';
import { isInDomain } from '../http/url';
import { type Comparison, type Condition, isComparison } from '../rules/condition';
import { FIELDS } from '../rules/fields';
import { WILD } from '../rules/url-globs';
import { cutsOff } from './order';
import { type Placed, warn } from './placed';

/** How many pairs of rules it looks at in all, how many conditions it compares, and how far apart two header edits may be. These keep planning linear. */
const BUDGET = { pairs: 2_000_000, conditions: 20_000, between: 200 };

const READS_HEADERS = /(request|response)Header|"(cookie|script|pause)"/;

function entails(given: Comparison, wanted: Comparison): boolean {
  if (FIELDS[wanted.field].known !== 'target' || given.field !== wanted.field) return false;
  if (JSON.stringify(given) === JSON.stringify(wanted)) return true;
  const [a, b] = [given.value, wanted.value];
  const isPlain = !given.transform && !wanted.transform && !given.ignoreCase && given.key === wanted.key;
  if (!isPlain || typeof a !== 'string' || typeof b !== 'string') return false;
  const is = (...ops: string[]) => ['equals', ...ops].includes(given.op);
  if (wanted.op === 'prefix') return is('prefix') && a.startsWith(b);
  if (wanted.op === 'contains') return is('prefix', 'suffix', 'contains') && a.includes(b);
  return wanted.op === 'domain' && is('domain') && isInDomain(a, b);
}

function implies(given: Condition = { all: [] }, wanted: Condition = { all: [] }): boolean {
  if ('all' in wanted) return wanted.all.every((one) => implies(given, one));
  if ('any' in given) return given.any.every((one) => implies(one, wanted));
  if ('all' in given && given.all.some((one) => implies(one, wanted))) return true;
  if ('any' in wanted) return wanted.any.some((one) => implies(given, one));
  return isComparison(given) && isComparison(wanted) && entails(given, wanted);
}

/** A proxy's WebSockets get past a folder. */
function withoutSockets(condition: Condition | undefined): Condition {
  if (!condition || 'not' in condition) return condition ?? { all: [] };
  if (isComparison(condition)) return /^wss?:/.test(String(condition.value)) ? { any: [] } : condition;
  return 'all' in condition ? { all: condition.all.map(withoutSockets) } : { any: condition.any.map(withoutSockets) };
}

const runsWherever = ({ sites }: Program, other: Program) =>
  !sites || Boolean(other.sites?.every((site) => sites.some((own) => isInDomain(site, own))));

/** What `other` does to `placed` wherever both match. */
function harmOf(other: Placed, placed: Placed): string | undefined {
  const [a, b] = [other.rule, placed.rule];
  const isSameRuleset = other.rulesetId === placed.rulesetId;
  if (other.engine === 'off' || a.quiet || (isSameRuleset && a.id === b.id)) return undefined;
  const isFirst = a.stage === b.stage ? other.ordinal < placed.ordinal : a.stage === 'request';
  // A redirect can be skipped, and a handshake gets past all that the debugger does.
  const isInReach = !b.handshakeOnly || other.engine === 'dnr';
  if (isFirst && a.ends && a.targets.length === 0 && isInReach)
    return `It never runs: rule ${a.id} ends every exchange that it matches first.`;
  if (isFirst && a.hasFallback && b.proxies)
    return `Rule ${a.id} answers its GET requests first, with a fallback. Move it above that rule.`;
  if (isSameRuleset && !(b.stage === 'request' && b.seesResponse) && cutsOff(other, placed))
    return `It never runs: rule ${a.id} matches all that it does, and skips later rules.`;
  const isOverwritten = ({ header }: (typeof b.edits)[number]) =>
    a.edits.some((edit) => edit.header === header && edit.operation !== 'append') &&
    JSON.stringify(a.edits.filter((edit) => edit.header === header)) !==
      JSON.stringify(b.edits.filter((edit) => edit.header === header));
  const lost = !isFirst && a.stage === b.stage && !b.stop && !b.ends ? b.edits.find(isOverwritten) : undefined;
  return lost && `Its edit of the header ${lost.header} is always overwritten by rule ${a.id}, which runs later.`;
}

export function warnOfShadows(rulesets: Placed[][], programs: Program[]): void {
  const left = { ...BUDGET };
  const all = rulesets.flat();
  const running = all.filter(({ engine }) => engine !== 'off');
  // A rule that moves the request, or stops its ruleset, can come between two others.
  const movers = running.filter(({ rule }) => rule.rewrites).map(({ ordinal }) => ordinal);
  const firstStops = rulesets.map((ruleset) =>
    ruleset.find(({ engine, rule }) => engine !== 'off' && rule.stop && !rule.ends),
  );
  const isSure = (other: Placed, placed: Placed, at: number) => {
    const [from, to] = [Math.min(other.ordinal, placed.ordinal), Math.max(other.ordinal, placed.ordinal)];
    const until = other.rule.stage === placed.rule.stage ? to : Infinity;
    const mayBeStopped = (firstStops[at]?.ordinal ?? Infinity) < other.ordinal;
    const isStoppedAlike =
      other.rulesetId === placed.rulesetId &&
      other.ordinal < placed.ordinal &&
      !other.rule.phase &&
      !placed.rule.phase &&
      until === to;
    if (until === to && other.ordinal > placed.ordinal && isReadBetween(placed, other)) return false;
    return !movers.some((mover) => mover > from && mover < until) && (!mayBeStopped || isStoppedAlike);
  };
  const byKey = new Map(programs.map((program) => [program.key, program]));
  const isReadBetween = (from: Placed, to: Placed) =>
    to.ordinal - from.ordinal > BUDGET.between ||
    all
      .slice(from.ordinal, to.ordinal + 1)
      .some(({ program, rule }) => READS_HEADERS.test(JSON.stringify(byKey.get(program)?.peek(rule.position))));
  const shadowOf = (placed: Placed, own: Program) => {
    const { stage, globs, position } = placed.rule;
    const url = globs[0]?.replaceAll(WILD, '') ?? '';
    for (const [at, program] of programs.entries()) {
      if (program !== own && (rulesets[at]?.[0]?.perTab || !runsWherever(program, own))) continue;
      for (const found of (stage === 'response' || stage === 'event' ? (['request', stage] as const) : [stage]).flatMap(
        (one) => program.candidates(one, url),
      )) {
        const other = rulesets[at]?.[found] as Placed;
        const harm = --left.pairs > 0 && harmOf(other, placed);
        if (!harm || --left.conditions < 0) continue;
        const given = own.peek(position);
        if (
          implies(other.rule.hasFallback ? withoutSockets(given.when) : given.when, program.peek(found).when) &&
          isSure(other, placed, at)
        )
          return harm;
      }
    }
    return undefined;
  };
  for (const [at, program] of programs.entries()) {
    for (const placed of rulesets[at] ?? []) {
      if (left.pairs <= 0 || left.conditions <= 0) return;
      const harm =
        placed.engine !== 'off' && !placed.rule.quiet && placed.rule.globs.length > 0 && shadowOf(placed, program);
      if (harm) warn(placed, harm);
    }
  }
}
