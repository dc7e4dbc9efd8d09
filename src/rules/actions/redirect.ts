import { z } from 'zod';
import { Impossible } from '../../http/body';
import { parseUrl, withoutFragment } from '../../http/url';
import { ruleKey } from '../exchange';
import { expand } from '../template';
import { withDefault } from '../values';
import { brief, defineAction, HTTP } from './definition';
import { isTarget, NOT_A_TARGET } from './request-edits';

/** A web address, or an app's. "localhost:3000" is a forgotten scheme, not an app. */
const isDestination = (url: string) =>
  /^[a-z][a-z\d+.-]*:(?!\d)/i.test(url) &&
  !/^(javascript|data|blob|file|filesystem|about|view-source|chrome[a-z-]*|devtools|wss?):/i.test(url);

export const redirect = defineAction({
  schema: z
    .strictObject({
      type: z.literal('redirect'),
      url: z
        .string()
        .refine((url) => isTarget(url) || (isDestination(url) && Boolean(parseUrl(url))), NOT_A_TARGET)
        .describe('Where to send the browser. A template.'),
      status: withDefault(z.literal([301, 302, 303, 307, 308]), 307, 'The status code. 307 keeps the method and body.'),
    })
    .describe('Send the browser to another URL. The page sees the redirect.'),
  stages: HTTP,
  describe: ({ url }, say) => say('redirect to {url}', { url: brief(url) }),
  apply({ url: template, status = 307 }, scope) {
    const { exchange, rule, ruleset } = scope;
    const by = `${ruleKey(ruleset.id, rule.id)}/${rule.part ?? ''}`;
    if (exchange.context.redirectedBy?.includes(by)) throw new Impossible('this request came from its own redirect');
    const text = expand(template, scope);
    const url = parseUrl(text, exchange.request.url)?.href;
    if (!url || !isDestination(url))
      throw new Impossible(`"${brief(text)}" is not an address that a redirect may lead to`);
    if (withoutFragment(url) === exchange.request.url) throw new Impossible('the request is already at that URL');
    exchange.ending = { kind: 'redirect', url, status, by };
  },
  dnr: ({ url, status = 307 }) => ({ kind: 'redirect', url, status }),
  mocks: () => true,
});
