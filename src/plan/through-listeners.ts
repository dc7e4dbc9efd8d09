// The plan for Firefox. Listeners show no bar and keep every order, so they take every request and response rule. DNR
// gets only the header edits that they may not make, and the page transport the calls for which they fall short.
import type { Program } from '../engine/program';
import { mayEditCors } from '../rules/needs';
import type { Rule } from '../rules/ruleset';
import type { ResourceType } from '../rules/vocabulary';
import { type Allowance, rulesFor } from './allowance';
import { headerAction } from './dnr-action';
import { commonDomains } from './dnr-condition';
import { type DnrCondition, PRIORITY } from './dnr-rule';
import { NOT_STORED } from './firefox-dnr';
import { allowsCorsAtResponse, guardedEditsOf, unforeseeableIn } from './guarded';
import { isPolicy } from './header-support';
import { cutsOff } from './order';
import type { Placed } from './placed';
import { ReachIndex } from './reach';
import { inFirefox, OF_LISTENER, shortfallsOf } from './shortfalls';

/** What Firefox cannot do of a rule, for one request. A call is taken to be a page's own. */
export function limitsInFirefox(rule: Rule, resourceType: ResourceType): string[] {
  const isCall = resourceType === 'xmlhttprequest';
  const shortfalls = shortfallsOf(rule, OF_LISTENER).filter(({ pageHelps }) => !(pageHelps && isCall));
  return [...shortfalls.map(inFirefox), ...unforeseeableIn(rule)];
}

/** A service worker passes a navigation on as a call. No other request has a use for a policy, and each would lose its cache. */
const WITH_POLICIES: ResourceType[] = ['main_frame', 'sub_frame', 'xmlhttprequest'];

/** A rule for some sites cannot be pinned. But such a navigation cannot be lent a rule, and has its site as initiator. */
function forPolicies({ topDomains, ...condition }: DnrCondition): DnrCondition {
  const resourceTypes = (topDomains ? WITH_POLICIES.slice(-1) : WITH_POLICIES).filter((type) =>
    condition.resourceTypes.includes(type),
  );
  return {
    ...condition,
    resourceTypes,
    ...(topDomains && { initiatorDomains: commonDomains(condition.initiatorDomains, topDomains) }),
  };
}

/** Gives DNR a rule's guarded edits for good, if it can make them all. Other rules' are lent to it request by request. */
function pinGuarded(placed: Placed, rule: Rule, allowance: Allowance, stopping: ReachIndex<Placed>): void {
  const guarded = guardedEditsOf(rule).map(({ header }) => header);
  placed.editsGuarded = guarded.length > 0 || allowsCorsAtResponse(rule);
  if (guarded.length === 0 || rule.stage !== 'response') return;
  const { edits, conditions = [] } = placed.rule;
  const own = edits.filter(({ header }) => guarded.includes(header));
  const [arePolicies, isForSites] = [guarded.every(isPolicy), conditions.some(({ topDomains }) => topDomains)];
  const isExact =
    own.length === guarded.length &&
    (conditions.length === 1 || (conditions.length > 1 && own.every(({ operation }) => operation !== 'append'))) &&
    (arePolicies || !isForSites) &&
    !conditions.some(({ excludedTopDomains }) => excludedTopDomains) &&
    !stopping.meets(placed.reaches, (other) => cutsOff(other, placed));
  if (!isExact) return;
  const rules = rulesFor(placed, headerAction('response', [...own, NOT_STORED]), PRIORITY.pinned(placed.ordinal))
    .map((one) => (arePolicies ? { ...one, condition: forPolicies(one.condition) } : one))
    .filter(({ condition }) => condition.initiatorDomains?.length !== 0);
  if (!allowance.grant(placed, rules) && !isForSites) placed.pinned = guarded;
}

function settleShortfalls(placed: Placed, rule: Rule): void {
  const { mayBeCall, isOnlyCall, isAboutLoads, handshakeOnly, divertedSockets } = placed.rule;
  const shortfalls = shortfallsOf(rule, OF_LISTENER);
  // A listener can neither answer a preflight nor have DNR edit one.
  const opens = placed.editsGuarded && !placed.pinned && mayEditCors(rule);
  const needsPreflight = !isAboutLoads && (opens || rule.do.some(({ type }) => type === 'redirect'));
  placed.usesPage = mayBeCall && !handshakeOnly && (needsPreflight || shortfalls.some(({ pageHelps }) => pageHelps));
  if (handshakeOnly && divertedSockets.length > 0) return;
  placed.limits = [
    ...shortfalls.map((shortfall) => ({
      text: inFirefox(shortfall),
      isGrave: shortfall.isTotal ? !(shortfall.pageHelps && isOnlyCall) : isAboutLoads && shortfall.pageHelps,
    })),
    ...unforeseeableIn(rule).map((text) => ({ text, isGrave: true })),
  ];
}

export function settleForListeners(ruleset: Placed[], program: Program, allowance: Allowance): void {
  const held = ruleset.filter(({ engine, rule }) => engine === 'held' && rule.stage !== 'page');
  const stopping = new ReachIndex(held.filter(({ rule }) => rule.stop));
  for (const placed of held) {
    const rule = program.peek(placed.rule.position);
    pinGuarded(placed, rule, allowance, stopping);
    settleShortfalls(placed, rule);
  }
}
