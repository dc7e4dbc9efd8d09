import { z } from 'zod';
import { Impossible } from '../../http/body';
import { parseUrl, withQuery } from '../../http/url';
import { expand } from '../template';
import { withDefault } from '../values';
import { brief, defineAction, REQUEST } from './definition';
import { editUrl, isTarget, NOT_A_TARGET } from './request-edits';

export const rewrite = defineAction({
  schema: z
    .strictObject({
      type: z.literal('rewrite'),
      url: z
        .string()
        .refine((url) => isTarget(url.replace(/^ws/i, 'http')), NOT_A_TARGET)
        .optional()
        .describe('The new URL. A template.'),
      keepMissing: withDefault(z.boolean(), false, 'If the new URL has no path or no query, keep the request’s.'),
      host: z.string().min(1).optional().describe('A new host, with or without a port. A template.'),
      port: z.int().min(1).max(65535).optional().describe('A new port.'),
    })
    .refine(({ url, host, port }) => (url ?? host ?? port) !== undefined, 'Give "url", "host" or "port".')
    .describe('Send the request to another URL. The page does not see the change.'),
  stages: REQUEST,
  describe: ({ url, host, port }, say) =>
    say('send it invisibly to {url}', { url: brief(url ?? `${host ?? ''}${port ? `:${port}` : ''}`) }),
  apply({ url: template, keepMissing, host: hostTemplate, port }, scope) {
    const old = new URL(scope.exchange.request.url);
    const text = template === undefined ? old.href : expand(template, scope);
    const url = parseUrl(text, old.href);
    if (!url) throw new Impossible(`"${brief(text)}" is not a URL`);
    if (hostTemplate !== undefined) {
      const host = expand(hostTemplate, scope).replace(/^[\da-f]*:[\da-f]*:[\da-f:.]*$/i, '[$&]');
      if (!parseUrl(`http://${host}`)) throw new Impossible(`"${brief(host)}" is not a host`);
      url.host = host;
    }
    if (port) url.port = String(port);
    if (keepMissing && url.pathname === '/') url.pathname = old.pathname;
    editUrl(scope, keepMissing ? withQuery(url.href, (query) => query || old.search.slice(1)) : url.href);
  },
  preflight: 'route',
  diverts: true,
});
