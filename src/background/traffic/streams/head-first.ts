// A response that is left to the page has its head sent before its rules run, and the browser acts on that head.
import { foreignOriginOf, passesCors } from '../../../engine/cors';
import { headerValue } from '../../../http/headers';
import type { HttpResponse } from '../../../http/message';
import type { Exchange } from '../../../rules/exchange';
import { mayEditCors, mayUseCookies } from '../../../rules/needs';
import type { Rule } from '../../../rules/ruleset';

const mayRedirect = (rule: Rule) =>
  rule.do.some(
    (action) =>
      action.type === 'redirect' ||
      (/Header$|^(respond|script)$/.test(action.type) && /\blocation\b/i.test(JSON.stringify(action))),
  );

/** Whether these rules would leave it so: where it leads, a proxy's cookies, and that the page may read it. */
export function mayGoAhead(
  { request, route }: Exchange,
  { headers }: HttpResponse,
  rules: Rule[],
  allowsCors: boolean,
): boolean {
  if (rules.some((rule) => mayRedirect(rule) || (route?.cookies && mayUseCookies(rule)))) return false;
  const origin = foreignOriginOf(request);
  if (allowsCors || origin === undefined) return true;
  return !rules.some(mayEditCors) && passesCors(headers, origin, headerValue(request.headers, 'cookie') !== undefined);
}
