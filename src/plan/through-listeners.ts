// The plan for Firefox. Listeners show no bar and keep every order, so they take every request and response rule. DNR
// gets only the header edits that they may not make, and the page transport the calls for which they fall short.
import type { Program } from '../engine/program';
import { mayEditCors } from '../rules/needs';
import type { Rule } from '../rules/ruleset';
import { stagesOf } from '../rules/vocabulary';
import { type Allowance, rulesFor } from './allowance';
import { headerAction, headerNamesOf } from './dnr-action';
import { PRIORITY } from './dnr-rule';
import { NOT_STORED } from './firefox-dnr';
import { cutsOff } from './order';
import { type Placed, warn } from './placed';
import { ReachIndex } from './reach';
import { inFirefox, OF_LISTENER, shortfallsOf } from './shortfalls';
import { LISTENER } from './transports';

function settleShortfalls(placed: Placed, rule: Rule): void {
  const { mayBeCall, isOnlyCall, isAboutLoads, handshakeOnly, divertedSockets } = placed.rule;
  const shortfalls = shortfallsOf(rule, OF_LISTENER);
  // Only the page can answer the preflight of a call that is redirected, or that a rule opens to another origin.
  const needsPreflight = !isAboutLoads && (rule.do.some(({ type }) => type === 'redirect') || mayEditCors(rule));
  placed.usesPage = mayBeCall && !handshakeOnly && (needsPreflight || shortfalls.some(({ pageHelps }) => pageHelps));
  if (handshakeOnly && divertedSockets.length > 0) return;
  placed.limits = shortfalls.map((shortfall) => ({
    text: inFirefox(shortfall),
    isGrave: shortfall.isTotal ? !(shortfall.pageHelps && isOnlyCall) : isAboutLoads && shortfall.pageHelps,
  }));
}

function pinGuarded(placed: Placed, rule: Rule, allowance: Allowance, stopping: ReachIndex<Placed>): void {
  const edited = stagesOf(rule.stage).includes('response') ? headerNamesOf(rule) : [];
  const guarded = [...new Set(edited.flatMap((edit) => (LISTENER.canEditHeader('response', edit) ? [] : edit.header)))];
  if (guarded.length === 0) return;
  const own = rule.stage === 'response' ? placed.rule.edits.filter(({ header }) => guarded.includes(header)) : [];
  const rules = rulesFor(placed, headerAction('response', [...own, NOT_STORED]), PRIORITY.pinned(placed.ordinal));
  if (own.length > 0 && rules.length > 0 && !allowance.grant(placed, rules))
    placed.pinned = own.map(({ header }) => header);
  for (const header of guarded.filter((name) => !placed.pinned?.includes(name))) {
    const text = `In Firefox the ${header} header can be changed only to a fixed value, by a rule that tests no more than the URL, the method, the type and the site.`;
    placed.limits?.push({ text, isGrave: true });
  }
  if (placed.pinned && stopping.meets(placed.reaches, (other) => cutsOff(other, placed)))
    warn(
      placed,
      `The browser makes its edit to ${placed.pinned.join(', ')} even where an earlier rule stops the ruleset.`,
    );
}

export function settleForListeners(ruleset: Placed[], program: Program, allowance: Allowance): void {
  const held = ruleset.filter(({ engine, rule }) => engine === 'held' && rule.stage !== 'page');
  const stopping = new ReachIndex(held.filter(({ rule }) => rule.stop));
  for (const placed of held) {
    const rule = program.peek(placed.rule.position);
    settleShortfalls(placed, rule);
    pinGuarded(placed, rule, allowance, stopping);
  }
}
