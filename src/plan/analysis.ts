// What can be said of each rule of one ruleset, without regard to the other rulesets or to quotas.

import type { Program } from '../engine/program';
import { definitionOf } from '../rules/actions';
import { comparisonsIn, isAboutOperation } from '../rules/condition';
import { doubtsOf } from '../rules/doubts';
import { responseBodyNeedOf } from '../rules/needs';
import { type Pages, pagesOf } from '../rules/pages';
import { isInProfile } from '../rules/profiles';
import type { Rule } from '../rules/ruleset';
import { readsPrevious } from '../rules/template';
import { inLowerCase, type UrlGlob, urlGlobsOf, WILD } from '../rules/url-globs';
import { type Stage, stagesOf } from '../rules/vocabulary';
import { dnrActionOf, headerEditsOf, headerNamesOf, targetsOf } from './dnr-action';
import { type Alternative, alternativesOf, commonDomains, conditionsOf, Inexact } from './dnr-condition';
import type { DnrAction, DnrCondition, DnrHeader } from './dnr-rule';
import { canBeSentEmpty } from './header-support';
import { type Reach, reachesOf, reachOfGlob } from './reach';
import { DEBUGGER } from './transports';

export interface Analysis {
  id: string;
  position: number;
  phase: number;
  stop: NonNullable<Rule['stop']>;
  quiet: boolean;
  enabled: boolean;
  /** Its profiles, if the one in force is none of them. */
  onlyIn?: string[];
  /** The first stage at which it runs. */
  stage: Stage;
  seesResponse: boolean;
  /** It may change the URL. */
  rewrites: boolean;
  proxies: boolean;
  /** It answers every GET under its URL from a folder. */
  hasFallback: boolean;
  /** It runs at the request, and what it does there may end in an edit of the response. */
  awaitsResponse: boolean;
  /** It mocks a stream or edits its events, which only a script in the page can pass on. */
  streams: boolean;
  readsResponseBody: boolean;
  /** What it is about is plainly no call of a page's script. */
  isAboutLoads: boolean;
  mayBeCall: boolean;
  isOnlyCall: boolean;
  /** Why it may not do what it says, whatever other rules there are. */
  doubts: string[];
  globs: UrlGlob[];
  /** Those of its globs under which it may send a WebSocket elsewhere. */
  divertedSockets: UrlGlob[];
  /** Where it can run, by its own condition and its ruleset's sites. */
  pages: Pages;
  /** Empty for a rule that no pass has to compare with others. */
  reaches: Reach[];
  /** Where its redirects may lead. */
  targets: Reach[];
  rewriteTargets: Reach[];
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
  /** It may set the Cookie or User-Agent header. */
  writesIdentity: boolean;
  /** It may answer in the server's place, and so must see the preflight. */
  mocks: boolean;
  /** It always ends the exchange. */
  ends: boolean;
  /** It can match nothing but WebSocket handshakes, which the debugger never sees. */
  handshakeOnly: boolean;
  /** Its limit on the transfer rate has to be set before the request goes out. */
  throttles: boolean;
  /** It reads the initiator or the resource type, which the debugger does not report exactly. */
  needsFacts: boolean;
}

const REWRITES = ['rewrite', 'setQuery', 'removeQuery', 'script', 'pause'];
const CONTRADICTION = 'It never matches: the parts of its condition, or its sites, rule each other out.';
const LOADED_FILE = /\.(m?js|css|html?|png|jpe?g|gif|webp|avif|svg|ico|woff2?)\??\0?$/;
const ENDINGS = ['block', 'respond', 'stream', 'replay', 'redirect'];

function dnrOnlyHeaders(rule: Rule, stage: Stage): string[] {
  const names = headerNamesOf(rule).flatMap(({ header, operation, action }) => {
    if (header === 'set-cookie' && action.type === 'setHeader' && readsPrevious(action.value)) return [];
    return DEBUGGER.canEditHeader(stage, { header, operation }) ? [] : [header];
  });
  return [...new Set(names)];
}

/** Most rules have none of most things, and there may be 50,000 of them. */
const NONE: never[] = [];
const shared = <T>(list: T[]): T[] => (list.length > 0 ? list : NONE);

/** The result, or the reason why DNR has no such thing. */
function attempt<T>(make: () => T): T | Inexact {
  try {
    return make();
  } catch (thrown) {
    if (thrown instanceof Inexact) return thrown;
    throw thrown;
  }
}

const exact = <T>(result: T | Inexact) => (result instanceof Inexact ? undefined : result);

function dnrFormOf(rule: Rule, stage: Stage, alternatives: Alternative[], edits: DnrHeader[]) {
  const action =
    rule.stage === 'either'
      ? new Inexact('It is tried at two stages.')
      : attempt(() => dnrActionOf(rule, stage, alternatives));
  // A rule that stays in the debugger needs DNR conditions only for the edits that may be pinned.
  if (action instanceof Inexact && edits.length === 0) return { inexact: action.reason };
  const known = exact(action);
  const keepGroups = known?.type === 'redirect' && 'regexSubstitution' in known.redirect;
  const conditions = attempt(() => alternatives.flatMap((alternative) => conditionsOf(alternative, keepGroups)));
  return {
    action: known,
    conditions: exact(conditions),
    inexact: [action, conditions].find((one) => one instanceof Inexact)?.reason,
  };
}

function readsFacts({ when, let: values = {}, do: actions }: Rule): boolean {
  const isFact = (name = '') => /^(resourceType|initiator)/.test(name);
  if ([...comparisonsIn(when), ...Object.values(values)].some(({ field }) => isFact(field))) return true;
  return (
    actions.some(({ type }) => type === 'script') ||
    /\{\{ *(resourceType|initiator)/.test(JSON.stringify([values, actions]))
  );
}

function pagesWithin(own: Pages, sites: string[] | undefined): Pages {
  if (!sites) return own;
  return { sites: own === 'all' || own.loose.length > 0 ? sites : commonDomains(sites, own.sites), loose: NONE };
}

function fitsSocket(glob: UrlGlob): boolean {
  const [start = ''] = inLowerCase(glob).split(WILD, 1);
  return ['ws://', 'wss://'].some((scheme) => start.startsWith(scheme) || scheme.startsWith(start));
}

function analyse(rule: Rule, position: number, { sites, profile }: Program): Analysis {
  const [stage = 'request'] = stagesOf(rule.stage);
  const globs = urlGlobsOf(rule.when);
  const [edits, targets] = [shared(headerEditsOf(rule)), shared(targetsOf(rule))];
  const ends = rule.do.some(({ type }) => ENDINGS.includes(type));
  const found = attempt(() => alternativesOf(rule.when, sites));
  const alternatives = exact(found);
  const { action, conditions, inexact }: Pick<Analysis, 'action' | 'conditions' | 'inexact'> =
    found instanceof Inexact ? { inexact: found.reason } : dnrFormOf(rule, stage, found, edits);
  const writesIdentity = rule.do.some(
    (one) =>
      one.type === 'setCookie' ||
      ((one.type === 'setHeader' || one.type === 'addHeader') && canBeSentEmpty(one.name.toLowerCase())),
  );
  const isCompared = !inexact || writesIdentity || edits.length + targets.length > 0 || (rule.stop && !ends);
  const isHandshake = ({ rest }: Alternative) => rest.resourceTypes.every((type) => type === 'websocket');
  const mayBeSocket = alternatives?.some(({ rest }) => rest.resourceTypes.includes('websocket')) ?? true;
  const mayBeCall = alternatives?.some(({ rest }) => rest.resourceTypes.includes('xmlhttprequest')) ?? true;
  const isContradictory = alternatives?.length === 0 && comparisonsIn(rule.when).length > 0;
  const hasHandshakeUrls = globs.length > 0 && globs.every((glob) => /^wss?:/.test(inLowerCase(glob.slice(0, 4))));
  return {
    id: rule.id,
    position,
    phase: rule.phase ?? 0,
    stop: rule.stop ?? false,
    quiet: rule.quiet ?? false,
    enabled: rule.enabled ?? true,
    onlyIn: isInProfile(rule, profile) ? undefined : rule.profiles,
    stage,
    seesResponse: stagesOf(rule.stage).includes('response'),
    rewrites: rule.do.some(({ type }) => REWRITES.includes(type)),
    proxies: rule.do.some(({ type }) => type === 'proxy'),
    hasFallback: rule.do.some((one) => one.type === 'serve' && one.fallback !== undefined),
    awaitsResponse:
      stage === 'event' ||
      rule.do.some(({ type }) => type === 'proxy' || type === 'allowCors') ||
      (ends && isAboutOperation(rule.when)),
    streams: stage === 'event' || rule.do.some(({ type }) => type === 'stream'),
    readsResponseBody: responseBodyNeedOf(rule) !== undefined,
    mayBeCall,
    isOnlyCall: alternatives?.every(({ rest }) => rest.resourceTypes.join() === 'xmlhttprequest') ?? false,
    isAboutLoads:
      !mayBeCall ||
      (globs.length > 0 && globs.every((glob) => LOADED_FILE.test(glob))) ||
      rule.do.some(({ type }) => type === 'serve'),
    doubts:
      rule.enabled === false || rule.quiet
        ? NONE
        : shared([...doubtsOf(rule), ...(isContradictory ? [CONTRADICTION] : [])]),
    globs,
    divertedSockets: rule.do.some((one) => definitionOf(one).diverts) && mayBeSocket ? globs.filter(fitsSocket) : NONE,
    pages: pagesWithin(pagesOf(rule.when), sites),
    reaches: isCompared ? (alternatives?.flatMap(reachesOf) ?? globs.map(reachOfGlob)) : NONE,
    targets,
    rewriteTargets: shared(targetsOf(rule, 'rewrite')),
    conditions,
    action,
    inexact,
    edits,
    dnrOnly: shared(dnrOnlyHeaders(rule, stage)),
    writesIdentity,
    mocks: rule.do.some((one) => definitionOf(one).mocks?.(one)),
    ends,
    handshakeOnly:
      stage !== 'page' &&
      stage !== 'event' &&
      (hasHandshakeUrls || Boolean(alternatives?.length && alternatives.every(isHandshake))),
    throttles: rule.do.some(({ type }) => type === 'throttle'),
    needsFacts: readsFacts(rule),
  };
}

const analysed = new WeakMap<Program, Analysis[]>();

/** In running order. */
export function analysisOf(program: Program): Analysis[] {
  const analysis =
    analysed.get(program) ?? Array.from({ length: program.size }, (_, at) => analyse(program.peek(at), at, program));
  analysed.set(program, analysis);
  return analysis;
}
