import { z } from 'zod';
import { Impossible } from '../../http/body';
import { inSchemeOf, isSocketUrl, restAfter, wirePrefix } from '../../http/prefix';
import { urlPrefix, withDefault } from '../values';
import { brief, defineAction, REQUEST } from './definition';

function prefixes({ from }: { from: string }): string[] {
  const prefix = wirePrefix(from);
  return isSocketUrl(prefix) ? [prefix] : [prefix, inSchemeOf('ws:', prefix)];
}

export const proxy = defineAction({
  schema: z
    .strictObject({
      type: z.literal('proxy'),
      from: urlPrefix.describe('The start of the URLs to send elsewhere.'),
      to: urlPrefix.describe('Where they go. The rest of the URL is appended.'),
      cookies: withDefault(z.boolean(), true, 'Send the site’s cookies along, and store the new ones for it.'),
    })
    .describe('Send all that is under a URL to another server, as a reverse proxy does.'),
  stages: REQUEST,
  describe: ({ from, to }, say) => say('proxy {from} to {to}', { from: brief(from), to: brief(to) }),
  apply({ cookies = true, ...action }, { exchange }) {
    const { url } = exchange.request;
    const from = prefixes(action).find((prefix) => restAfter(prefix, url) !== undefined);
    if (from === undefined || from.length < (exchange.route?.from.length ?? 0)) return;
    if (from === exchange.route?.from)
      throw new Impossible(`an earlier proxy sends this request to ${exchange.route.to}`);
    exchange.route = { from, to: inSchemeOf(url, wirePrefix(action.to)), cookies };
  },
  prefixes,
  preflight: 'route',
  diverts: true,
});
