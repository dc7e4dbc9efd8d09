// Where an action does less than it says. Rules, the tester, the command line and the docs' table all quote these.
import type { Action, ActionType } from '../rules/actions';
import { HTTP } from '../rules/actions/definition';
import { responseBodyNeedOf } from '../rules/needs';
import type { Rule } from '../rules/ruleset';
import { type Stage, stagesOf } from '../rules/vocabulary';

export interface Shortfall {
  actions: readonly ActionType[];
  stages: readonly Stage[];
  /** Absent if every use of those actions has it. */
  applies?(action: Action, rule: Rule): boolean;
  /** The action has no effect at all. Otherwise it has the nearest one. */
  isTotal?: boolean;
  /** The page transport does better, for a page's own fetch, XHR and EventSource calls. */
  pageHelps: boolean;
  text: string;
}

const HEADER_EDITS = ['setHeader', 'addHeader', 'removeHeader'] as const;
const BODY_EDITS = ['setBody', 'replaceText', 'setJson', 'removeJson', 'patchJson'] as const;

/** Whether the rule has to see the response's body before it knows if, or how, this action runs. */
const waitsForBody = (action: Action, rule: Rule) => responseBodyNeedOf({ ...rule, do: [action] }) !== undefined;

/** A page cannot tell these errors from the one that a listener gives. */
export const isPlainAbort = (error: string): boolean => /^(BlockedByClient|Failed|Aborted)$/.test(error);

export const OF_DEBUGGER: Shortfall[] = [
  {
    actions: ['stream'],
    stages: ['request'],
    pageHelps: true,
    text: 'Only a `fetch`, XHR or `EventSource` gets the events one by one.',
  },
];

export const OF_LISTENER: Shortfall[] = [
  {
    actions: ['respond', 'replay', 'stream', 'rateLimit', 'score'],
    stages: HTTP,
    pageHelps: true,
    text: 'A mock cannot choose its status, and the server may still be asked.',
  },
  { actions: ['stream'], stages: ['request'], pageHelps: true, text: 'The events arrive all at once.' },
  {
    actions: ['respondIfFailed'],
    stages: ['request'],
    isTotal: true,
    pageHelps: true,
    text: 'A request that has failed cannot be answered.',
  },
  {
    actions: ['block', 'drop'],
    stages: HTTP,
    applies: (action) => 'error' in action && !isPlainAbort(action.error ?? 'Failed'),
    pageHelps: false,
    text: 'The error cannot be chosen: the request is always aborted.',
  },
  {
    actions: ['redirect'],
    stages: HTTP,
    applies: (action) => action.type === 'redirect' && (action.status ?? 307) < 307,
    pageHelps: true,
    text: 'A redirect keeps the method and the body, whatever its status.',
  },
  {
    actions: ['rewrite', 'proxy', 'setQuery', 'removeQuery'],
    stages: ['request'],
    pageHelps: true,
    text: 'The request is moved by a redirect, which the page sees.',
  },
  {
    actions: ['serve'],
    stages: ['request'],
    isTotal: true,
    pageHelps: false,
    text: 'An extension cannot read a folder.',
  },
  {
    actions: ['setMethod', 'setFormField', 'removeFormField', ...BODY_EDITS],
    stages: ['request'],
    isTotal: true,
    pageHelps: true,
    text: 'The method and the body of a request cannot be changed.',
  },
  {
    actions: ['setHeader', 'addHeader'],
    stages: ['request'],
    applies: (action) => 'value' in action && action.value === '',
    pageHelps: false,
    text: 'A header with an empty value is not sent.',
  },
  {
    actions: HEADER_EDITS,
    stages: ['response'],
    applies: (action) => 'name' in action && /^content-type$/i.test(action.name),
    pageHelps: true,
    text: 'A worker’s fetch still reads the old Content-Type.',
  },
  {
    actions: [...HEADER_EDITS, 'redirect', 'block', 'drop'],
    stages: ['response'],
    applies: waitsForBody,
    isTotal: true,
    pageHelps: true,
    text: 'A response’s body cannot decide its headers, a redirect or a block.',
  },
  {
    actions: ['allowCors'],
    stages: HTTP,
    pageHelps: true,
    text: 'The server must answer a preflight with a 2xx status.',
  },
  {
    actions: ['setStatus'],
    stages: ['response'],
    isTotal: true,
    pageHelps: true,
    text: 'The status of a response cannot be changed.',
  },
  {
    actions: ['throttle'],
    stages: ['request'],
    pageHelps: false,
    text: 'Only the response is slowed, and not the upload.',
  },
  {
    actions: ['pause', 'script'],
    stages: HTTP,
    pageHelps: true,
    text: 'Its edits have the limits of the actions that make the same edits.',
  },
  {
    actions: ['endStream'],
    stages: ['event'],
    applies: (action) => action.type === 'endStream' && (action.end ?? 'error') === 'error',
    pageHelps: true,
    text: 'A stream that is broken off ends as if it were whole.',
  },
];

export const shortfallsOf = (rule: Rule, among: readonly Shortfall[]): Shortfall[] =>
  among.filter(
    ({ actions, stages, applies }) =>
      rule.do.some((action) => actions.includes(action.type) && (applies?.(action, rule) ?? true)) &&
      stagesOf(rule.stage).some((stage) => stages.includes(stage)),
  );

export const inFirefox = ({ pageHelps, text }: Shortfall): string =>
  pageHelps ? `In Firefox, outside a page’s own fetch, XHR and EventSource calls: ${text}` : `In Firefox: ${text}`;
