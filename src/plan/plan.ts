// Decides which back end runs each rule. DNR is an optimisation: it gets a rule only if that changes no result.
import { listed, type Program } from '../engine/program';
import { Allowance, pinEdits, placeInDnr } from './allowance';
import { type Analysis, analysisOf } from './analysis';
import { claimsOf, mergeClaims } from './claims';
import { PRIORITY } from './dnr-rule';
import { MAX_WATCHED } from './match-patterns';
import { settleAppends, settleBlocks, settleLoops, settleStops } from './order';
import { callClaimsOf, pageClaimsOf } from './page-claims';
import { type Placed, warn } from './placed';
import { warnOfShadows } from './shadows';
import { footprintOf } from './sites';
import { settleForListeners } from './through-listeners';
import { carrierOf, settleWithoutDebugger } from './through-page';
import { DNR, HOLDERS, USER_SCRIPTS } from './transports';
import {
  type Brief,
  type Claim,
  type Engine,
  FIRM,
  type PageClaims,
  type PlanRequest,
  type RulePlacement,
  type RulesetPlan,
} from './types';

const FORCED = 'The settings force the debugger.';

const ASK_FOR_USER_SCRIPTS = {
  chromium:
    'To inject with no debugging bar, switch on "Allow user scripts" in Sluice’s details at chrome://extensions.',
  firefox: 'A page whose Content-Security-Policy forbids inline scripts gets it only if you allow user scripts.',
};

function whyNoUserScript(
  { browser = 'chromium', forceDebugger, mayUseUserScripts, hasOffTabs }: PlanRequest,
  perTab: boolean,
) {
  if (forceDebugger) return FORCED;
  if (!mayUseUserScripts) return ASK_FOR_USER_SCRIPTS[browser];
  return perTab || hasOffTabs
    ? 'It is on in some tabs and off in others, which user scripts cannot tell apart.'
    : undefined;
}

function firstPlace(rule: Analysis, request: PlanRequest, perTab: boolean): Pick<Placed, 'engine' | 'reason'> {
  if (rule.onlyIn) return { engine: 'off', reason: `It runs only in these profiles: ${rule.onlyIn.join(', ')}.` };
  if (!rule.enabled) return { engine: 'off', reason: 'It is switched off.' };
  if (USER_SCRIPTS.stages.includes(rule.stage)) {
    const reason = whyNoUserScript(request, perTab);
    return { engine: reason ? 'held' : 'userScripts', reason };
  }
  if (!HOLDERS[request.browser ?? 'chromium'].stages.includes(rule.stage))
    return { engine: 'page', reason: 'WebSocket messages are handled through the page.' };
  if (!DNR.stages.includes(rule.stage) || request.browser === 'firefox') return { engine: 'held' };
  const reason = rule.inexact ?? (request.forceDebugger && !rule.handshakeOnly ? FORCED : undefined);
  return { engine: reason ? 'held' : 'dnr', reason };
}

/** A proxy stays with the debugger: its prefix stands for the http URLs too. */
function settleHandshake(placed: Placed): void {
  if (placed.rule.proxies) return;
  if (placed.rule.divertedSockets.length > 0) {
    Object.assign(placed, { engine: 'page', reason: 'A WebSocket is sent elsewhere through the page.' });
    return;
  }
  placed.engine = 'off';
  warn(placed, `It cannot run: only the browser’s own rules reach a WebSocket handshake. ${placed.reason}`);
}

function settleForDebugger(
  rulesets: Placed[][],
  programs: Program[],
  allowance: Allowance,
  request: PlanRequest,
): void {
  const all = rulesets.flat();
  settleAppends(all);
  settleLoops(all, programs);
  rulesets.forEach(settleStops);
  pinEdits(rulesets, allowance);
  // Handshakes have no other back end, so they come first when quota is short.
  for (const isFirst of [true, false])
    for (const placed of all) if (placed.rule.handshakeOnly === isFirst) placeInDnr(placed, allowance);
  settleBlocks(all);
  for (const { isFirm, dnrRules = [] } of all)
    if (isFirm) for (const rule of dnrRules) rule.priority = PRIORITY.firmBlock;
  for (const placed of all) if (placed.engine === 'held' && placed.rule.handshakeOnly) settleHandshake(placed);
  if (request.useDebugger === false) settleWithoutDebugger(all);
}

const isUnreported = ({ engine, rule }: Placed) =>
  engine === 'dnr' || (engine === 'held' && rule.stage === 'request' && !rule.ends);

const RANK: Engine[] = ['off', 'dnr', 'userScripts', 'listener', 'page', 'debugger'];

/** The parts of a rule count as one, under the heaviest back end among them. */
function placementsOf(ruleset: Placed[], program: Program, request: PlanRequest): RulePlacement[] {
  const byId = new Map<string, RulePlacement>();
  const inFileOrder = Array.from(program.packed.fileOrder, (position) => (ruleset[position] as Placed).rule);
  for (const rule of listed(inFileOrder)) {
    const placed = ruleset[rule.position] as Placed;
    const [{ engine, reason }, { warnings = [], limits = [] }] = [carrierOf(placed, request), placed];
    const known = byId.get(rule.id);
    const placement: RulePlacement =
      known && RANK.indexOf(known.engine) >= RANK.indexOf(engine)
        ? known
        : { id: rule.id, engine, ...(reason && { reason }) };
    const textsOf = (grave: boolean) => limits.flatMap(({ text, isGrave }) => (isGrave === grave ? text : []));
    const said = { warnings: [...warnings, ...textsOf(true)], limits: textsOf(false) };
    for (const kind of ['warnings', 'limits'] as const) {
      const all = [...new Set([...(known?.[kind] ?? []), ...said[kind]])];
      if (all.length > 0) placement[kind] = all;
    }
    byId.set(rule.id, placement);
  }
  return [...byId.values()];
}

/** Gives the plans by the programs' keys. */
export function plan(request: PlanRequest): Map<string, RulesetPlan> {
  let ordinal = 0;
  const rulesets = request.rulesets.map(({ program, perTab }) =>
    analysisOf(program).map(
      (rule): Placed => ({
        rule,
        reaches: rule.reaches,
        program: program.key,
        rulesetId: program.id,
        perTab,
        ordinal: ordinal++,
        warnings: rule.doubts.length > 0 ? rule.doubts : undefined,
        ...firstPlace(rule, request, perTab),
      }),
    ),
  );
  const programs = request.rulesets.map(({ program }) => program);
  const allowance = new Allowance(request);
  if (request.browser === 'firefox')
    for (const [at, ruleset] of rulesets.entries()) settleForListeners(ruleset, programs[at] as Program, allowance);
  else settleForDebugger(rulesets, programs, allowance, request);
  warnOfShadows(rulesets, programs);
  const claims = claimsOf(rulesets, request);
  const pageClaims = request.browser === 'firefox' ? callClaimsOf(rulesets) : pageClaimsOf(rulesets, claims);
  return new Map(
    request.rulesets.map(({ program }, index) => {
      const ruleset = rulesets[index] as Placed[];
      const injecting = ruleset.find(({ engine, rule }) => engine !== 'off' && rule.stage === 'page');
      const brief: Brief = {
        ...footprintOf(ruleset, program, request),
        claims: claims[index] as Claim[],
        unreported: mergeClaims(
          ruleset.filter(isUnreported).flatMap(({ rule }) => rule.globs),
          MAX_WATCHED,
        ),
        inDnr: ruleset.map(({ engine, isFirm }) => (isFirm ? FIRM : Number(engine === 'dnr'))).join(''),
        pinned: ruleset.flatMap(({ rule, pinned }) => (pinned ? [[rule.id, pinned] as [string, string[]]] : [])),
        warnings: ruleset.flatMap(({ rule, warnings }) =>
          warnings ? [[rule.id, warnings] as [string, string[]]] : [],
        ),
        needsFacts: ruleset.some(({ rule }) => rule.enabled && rule.needsFacts),
        responses: mergeClaims(
          ruleset.flatMap(({ engine, rule }) =>
            engine === 'held' && (rule.seesResponse || rule.awaitsResponse) ? rule.globs : [],
          ),
          MAX_WATCHED,
        ),
        pageClaims: pageClaims[index] as PageClaims[],
        injectsBy: injecting && carrierOf(injecting, request).engine,
        hasDnrResponseRules: ruleset.some(({ engine, rule }) => engine === 'dnr' && rule.seesResponse),
        rewrites: ruleset.some(({ rule }) => rule.enabled && rule.rewrites),
        throttles: ruleset.some(({ rule }) => rule.enabled && rule.throttles),
        mocks: ruleset.some(({ rule }) => rule.enabled && rule.mocks),
        editsGuarded: ruleset.some(({ editsGuarded }) => editsGuarded),
      };
      const dnrRules = ruleset.flatMap((placed) => placed.dnrRules ?? []);
      return [program.key, { brief, dnrRules, placements: placementsOf(ruleset, program, request) }];
    }),
  );
}
