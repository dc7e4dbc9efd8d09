import { Body } from '../http/body';
import { withoutFragment } from '../http/url';
import { createExchange } from '../rules/exchange';
import { dryHost } from './dry-host';
import { forecast } from './match';
import type { Program } from './program';
import { RuleScope } from './rule-scope';

const STILL = { now: () => 0, random: () => 0, sleep: async () => {} };

/** Whether some request for this URL could match the rule. Its regexes must be ones that cannot run away. */
export function mayMatchUrl(program: Program, position: number, url: string): boolean {
  const request = { url: withoutFragment(url), method: 'GET', headers: [], body: Body.NONE };
  const exchange = createExchange('', 0, { resourceType: 'other', clientAddress: '' }, { request });
  const scope = new RuleScope(exchange, 'request', dryHost(STILL), program.peek(position), program);
  return forecast(scope, ['target'], ({ field }) => !/^(url|scheme|host|port|path)$/.test(field)) !== false;
}
