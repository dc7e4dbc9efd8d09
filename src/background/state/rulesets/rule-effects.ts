// What a user should know of a ruleset from somebody else, before it runs.
import type { ImportPreview } from '../../../commands/results';
import { parseUrl } from '../../../http/url';
import type { Action } from '../../../rules/actions';
import type { Rule } from '../../../rules/ruleset';

/** Empty for an address on the request's own host, and "*" for a host that a template gives. */
function hostsIn(url: string): string[] {
  const [, host] = /^[a-z]+:\/\/([^/?#]*)/i.exec(url) ?? /^(?:\/\/|(?=\{\{))([^/?#]*)/.exec(url) ?? [];
  if (host === undefined) return [];
  const fixed = host.replace(/(.)\{\{.*/s, '$1');
  return [(!fixed.includes('{') && parseUrl(`http://${fixed}`)?.host) || '*'];
}

function destinationsOf(action: Action): string[] {
  if (action.type === 'proxy') return hostsIn(action.to);
  if (action.type === 'redirect') return hostsIn(action.url);
  if (action.type !== 'rewrite') return [];
  return action.host === undefined ? hostsIn(action.url ?? '') : hostsIn(`//${action.host}`);
}

function takesCookies(action: Action, { do: all }: Rule): boolean {
  const setsCookie = (one: Action) =>
    one.type.endsWith('Cookie') ||
    ((one.type === 'setHeader' || one.type === 'addHeader') && /^cookie$/i.test(one.name));
  return action.type === 'proxy' ? (action.cookies ?? true) : action.type === 'rewrite' && all.some(setsCookie);
}

export function effectsOf(
  rules: Rule[],
): Pick<ImportPreview['files'][number], 'hasScript' | 'injects' | 'sendsTo' | 'sendsCookiesTo'> {
  const hosts = (counts: typeof takesCookies) => [
    ...new Set(
      rules.flatMap((rule) => rule.do.flatMap((action) => (counts(action, rule) ? destinationsOf(action) : []))),
    ),
  ];
  const has = (...types: Action['type'][]) => rules.some((rule) => rule.do.some(({ type }) => types.includes(type)));
  return {
    hasScript: has('script', 'injectScript'),
    injects: has('injectScript', 'injectStyle'),
    sendsTo: hosts(() => true),
    sendsCookiesTo: hosts(takesCookies),
  };
}
