import type { RuleList } from '../../commands/results';
import type { Sluice } from '../../commands/table';
import { listed, type Program } from '../../engine/program';
import { asMeant } from '../../rules/as-run';
import { includesPage, pagesOf } from '../../rules/pages';
import { isInProfile, withValues } from '../../rules/profiles';
import type { Rule } from '../../rules/ruleset';
import { Recent } from '../runtime/recent';
import type { Enforcer } from '../state/enforcer';
import type { Entry } from '../state/rulesets/catalog';
import { type Catalog, programOf } from '../state/rulesets/catalog';
import type { Tab, Tabs } from '../state/tabs';
import type { Hits } from '../traffic/log/hits';
import { outlineOfRule } from './outline';

interface Parts {
  catalog: Pick<Catalog, 'rulesets'>;
  tabs: Pick<Tabs, 'require'>;
  enforcer: Pick<Enforcer, 'placements'>;
  hits: Pick<Hits, 'ofRules'>;
}

const MOST_RULES = 50;

type Found = Pick<RuleList, 'count'> & { rules: Omit<RuleList['rules'][number], 'hits' | 'warnings'>[] };

function search(program: Program, pageUrl: string | undefined, action: string | undefined): Found {
  const values = program.values;
  const fits = (rule: Rule) =>
    isInProfile(rule, program.profile) &&
    (action === undefined || rule.do.some(({ type }) => type === action)) &&
    (pageUrl === undefined || includesPage(pagesOf(asMeant(withValues(rule, values)).when), pageUrl));
  const byId = new Map<string, Rule[]>();
  const all = listed(program.written());
  for (const rule of all.filter(fits)) byId.set(rule.id, [...(byId.get(rule.id) ?? []), rule]);
  const rules = [...byId].slice(0, MOST_RULES).map(([id, parts]) => ({
    id,
    rule: outlineOfRule(parts.find((part) => part.do.length > 0) ?? (parts[0] as Rule)),
    partCount: all.filter((part) => part.id === id).length,
    on: parts.some(({ enabled }) => enabled !== false),
  }));
  return { count: byId.size, rules };
}

export function listCommand({ catalog, tabs, enforcer, hits }: Parts): Pick<Sluice, 'listRules'> {
  /** An open popup asks again after every hit. */
  const searches = new WeakMap<Program, Recent<Found>>();

  async function listOf(entry: Entry, tab: Tab | undefined, action: string | undefined): Promise<RuleList[]> {
    const program = programOf(entry, tab?.switches);
    if (!program || (tab && !program.runsOn(tab.url))) return [];
    const known = searches.get(program) ?? new Recent<Found>(4);
    const { count, rules } = known.get(`${action} ${tab?.url}`) ?? search(program, tab?.url, action);
    searches.set(program, known);
    known.set(`${action} ${tab?.url}`, { count, rules });
    if (count === 0) return [];
    const rulesetId = program.id;
    const warned = (await enforcer.placements(entry, tab?.switches)).filter(({ warnings }) => warnings);
    const counts = hits.ofRules(rulesetId, tab?.id);
    const shown = rules.map((rule) => {
      const { warnings = [] } = warned.find(({ id }) => id === rule.id) ?? {};
      return { ...rule, hits: counts.get(rule.id) ?? 0, warnings };
    });
    return [{ rulesetId, values: program.values, count, rules: shown }];
  }

  return {
    async listRules({ tabId, action }) {
      const tab = tabId === undefined ? undefined : await tabs.require(tabId);
      const lists: RuleList[] = [];
      for (const entry of catalog.rulesets()) lists.push(...(await listOf(entry, tab, action)));
      return lists;
    },
  };
}
