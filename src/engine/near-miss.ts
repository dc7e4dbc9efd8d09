// Limiting a rule to sites must not hide that a page of another site calls the URL that it is about.
import type { Exchange } from '../rules/exchange';
import { includesPage, isAboutPage, pagesOf } from '../rules/pages';
import type { Rule } from '../rules/ruleset';
import type { Host } from '../rules/scope';
import { urlGlobsOf, WILD } from '../rules/url-globs';
import { STAGES } from '../rules/vocabulary';
import { forecast } from './match';
import type { Program } from './program';
import { RuleScope } from './rule-scope';

export interface NearMiss {
  rulesetId: string;
  rule: string;
  name?: string;
  /** Whose sites keep it from this page. */
  limitedBy: ('ruleset' | 'rule')[];
}

/** The sites of the rule's own condition, if the page is on none of them. */
export function otherSitesOf({ when }: Rule, pageUrl: string | undefined): string[] | undefined {
  const pages = pagesOf(when);
  return pages === 'all' || includesPage(pages, pageUrl) ? undefined : pages.sites;
}

/** The rules that name this request's URL, and are limited to other sites than its page's. */
export function* nearMisses(programs: readonly Program[], exchange: Exchange, host: Host): Generator<NearMiss> {
  const { request, context } = exchange;
  for (const program of programs) {
    const byRuleset = program.runsOn(context.pageUrl) ? [] : (['ruleset'] as const);
    for (const stage of STAGES) {
      if (stage === 'message' && context.resourceType !== 'websocket') continue;
      if (stage === 'event' && context.resourceType !== 'xmlhttprequest') continue;
      if (stage === 'page' && !context.resourceType.endsWith('_frame')) continue;
      for (const position of program.candidates(stage, request.url)) {
        const rule = program.rule(position);
        const limitedBy = [...byRuleset, ...(otherSitesOf(rule, context.pageUrl) ? (['rule'] as const) : [])];
        if (limitedBy.length === 0 || rule.quiet || urlGlobsOf(rule.when).includes(WILD)) continue;
        const scope = new RuleScope(exchange, stage, host, rule, program);
        if (forecast(scope, ['target'], isAboutPage) !== false)
          yield { rulesetId: program.id, rule: rule.id, ...(rule.name && { name: rule.name }), limitedBy };
      }
    }
  }
}
