// What is valid in one rule, and still will not do what it says.
import { REDACTED } from '../http/credentials';
import { isAddedAfterRules } from '../http/headers';
import { hasNoBody } from '../http/status';
import { addressDoubts } from './addresses';
import { cacheControlOf, forbidsCaching } from './as-run';
import { comparisonsIn } from './condition';
import type { Rule } from './ruleset';

export const alwaysEnds = ({ type }: { type: string }): boolean =>
  /^(block|respond|stream|replay|redirect|reply|endStream)$/.test(type);

function deadActions({ do: actions }: Rule): string[] {
  const end = actions.findIndex(alwaysEnds);
  const [last, dead] = end < 0 ? [] : actions.slice(end);
  return last && dead
    ? [`Its "${dead.type}" never runs, because "${last.type}" ends the exchange first. Put it before that.`]
    : [];
}

export const RESPONSE_ONLY = /^(access-control-(allow|expose)-.*|content-security-policy|x-frame-options|set-cookie)$/i;

function idleHeaders({ stage = 'request', do: actions }: Rule): string[] {
  const text = () => JSON.stringify(actions);
  return actions.flatMap((action, at) => {
    if (action.type !== 'setHeader' && action.type !== 'addHeader') return [];
    const { name } = action;
    const later = actions.slice(at + 1);
    const isSetAgain = later.some((one) => one.type === 'setHeader' && one.name.toLowerCase() === name.toLowerCase());
    if (isSetAgain && !text().includes('{{')) return `It sets the header ${name} twice, and the first is overwritten.`;
    if (stage !== 'request') return [];
    if (later.some(({ type }) => type === 'respond') && !text().includes('{{'))
      return `Its header ${name} goes on a request that is never sent. For the answer, put it in the mock’s headers.`;
    return RESPONSE_ONLY.test(name)
      ? `It puts ${name} on the request, where that means nothing. Use the stage "response".`
      : [];
  });
}

const FROM_CACHE = /^(cache-control|pragma|if-none-match|if-modified-since)$/i;

const unseenHeaders = (rule: Rule): string[] =>
  [...comparisonsIn(rule.when), ...Object.values(rule.let ?? {})].flatMap(({ field, key = '' }) => {
    if (field !== 'requestHeader') return [];
    if (FROM_CACHE.test(key))
      return `It sees the header ${key} only if the page sets that itself, and not where the browser adds it.`;
    return isAddedAfterRules(key)
      ? `It reads the header ${key} as missing: the browser adds that after the rules have run.`
      : [];
  });

const lateCaching = (rule: Rule): string[] =>
  cacheControlOf(rule).some((value) => /max-age/i.test(value) && !forbidsCaching(value))
    ? ['The page sees its Cache-Control, but the browser’s cache goes by the server’s.']
    : [];

const styleImports = (rule: Rule): string[] =>
  rule.do.some((action) => action.type === 'injectStyle' && /^\s*@import\b/m.test(action.source ?? ''))
    ? ['The browser leaves out the @import of an injected style. Put that CSS in the style itself.']
    : [];

const idleEventFields = (rule: Rule): string[] =>
  rule.do.some(
    (action) =>
      action.type === 'stream' &&
      (action.format ?? 'sse') !== 'sse' &&
      action.events.some((event) => typeof event !== 'string' && (event.event ?? event.id) !== undefined),
  )
    ? ['Only the format "sse" sends the name and the id of an event.']
    : [];

const emptyStreams = (rule: Rule): string[] =>
  rule.do.flatMap((action) =>
    action.type === 'stream' && hasNoBody(action.status ?? 200, 'GET')
      ? `A response with the status ${action.status} has no body, so its events are not sent.`
      : [],
  );

const blankedValues = (rule: Rule): string[] =>
  rule.do.flatMap((action) =>
    'value' in action && 'name' in action && action.value?.includes(REDACTED)
      ? `Its value for ${action.name} was left out of the export. Put your own in place of ${REDACTED}.`
      : [],
  );

export const doubtsOf = (rule: Rule): string[] => [
  ...new Set([
    ...addressDoubts(rule),
    ...deadActions(rule),
    ...idleHeaders(rule),
    ...unseenHeaders(rule),
    ...lateCaching(rule),
    ...styleImports(rule),
    ...idleEventFields(rule),
    ...emptyStreams(rule),
    ...blankedValues(rule),
  ]),
];
