import { hostOf } from '../../../http/url';
import type { DnrRule } from '../../../plan/dnr-rule';
import { claimRules } from '../../../plan/session-rules';
import type { Claim } from '../../../plan/types';
import type { InForce } from '../../state/in-force';
import { type Lineup, RECORDING } from '../../state/lineup';
import type { Tab } from '../../state/tabs';
import type { Attachments } from './attachments';

/** The DNR rules that keep DNR out of a version's claims, in those of the tabs that are attached and in their workers. */
export function claimRulesOf(
  attachments: Pick<Attachments, 'has' | 'workers'>,
  inForce: InForce,
  tabs: Tab[],
): DnrRule[] {
  const attached = tabs.map(({ id }) => id).filter((id) => attachments.has(id));
  const workers = attachments.workers().filter(({ tabIds }) => tabIds.some((id) => attached.includes(id)));
  const rulesFor = (claims: Claim[], takes: (lineup: Lineup) => boolean) => {
    const tabIds = attached.filter((id) => takes(inForce.forTab(id)));
    const served = workers.filter(({ origin, tabIds }) => takes(inForce.forWorker(origin, tabIds)));
    return claimRules(claims, tabIds, [...new Set(served.flatMap(({ origin }) => hostOf(origin) ?? []))]);
  };
  return [
    ...inForce.active.flatMap((ruleset) =>
      rulesFor(ruleset.brief.claims, ({ rulesets }) => rulesets.includes(ruleset)),
    ),
    ...rulesFor([RECORDING], ({ recording }) => recording),
  ];
}
