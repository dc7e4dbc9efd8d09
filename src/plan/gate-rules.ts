// The DNR rules of the gate, which sends a tab's navigation to a blank page until the tab is ready for it.
import { distinctSites } from '../http/site';
import { type DnrCondition, type DnrRule, PRIORITY } from './dnr-rule';
import { NO_TAB } from './session-rules';
import type { Footprint } from './types';

export const GATE_URL = 'about:blank';
/** In the address of the frame from which a tab goes on. */
export const STAND_IN_PATH = '/.sluice-stand-in/';

type Gated = Footprint['gated'];

export const gatedByAny = (many: Gated[]): Gated => (many.includes('all') ? 'all' : distinctSites(many.flat()));

export interface GateRequest {
  /** For a tab that does not exist yet. */
  byDefault: Gated;
  /** Each open tab. One that is ready has no sites. */
  tabs: { id: number; gated: Gated }[];
  /** The sites of the tabs whose switches a new tab would inherit. */
  passingOn: Gated;
  /** The hosts whose pop-ups must go straight. */
  spared: string[];
}

/** The blank page is a request too, which a rule for every URL would block or redirect. */
const WAY_IN: DnrRule = {
  priority: PRIORITY.gate,
  action: { type: 'allow' },
  condition: { resourceTypes: ['main_frame'], urlFilter: `|${GATE_URL}` },
};

export function gateRules({ byDefault, tabs, passingOn, spared }: GateRequest): DnrRule[] {
  const gate = (
    gated: Gated,
    field: 'requestDomains' | 'initiatorDomains',
    where: Partial<DnrCondition>,
  ): DnrRule[] => {
    if (gated.length === 0) return [];
    const condition: DnrCondition = {
      resourceTypes: ['main_frame'],
      requestMethods: ['get'],
      urlFilter: '|http',
      ...(gated !== 'all' && { [field]: gated }),
      ...(spared.length > 0 && { excludedInitiatorDomains: spared }),
      ...where,
    };
    return [{ priority: PRIORITY.gate, action: { type: 'redirect', redirect: { url: GATE_URL } }, condition }];
  };
  const idsOf = (some: GateRequest['tabs']) => some.map(({ id }) => id);
  // A bystander is in no list, so that its coming and going changes nothing in the browser.
  const special = tabs.filter(({ gated }) => gated !== byDefault);
  const stops = [
    ...gate(byDefault, 'requestDomains', { excludedTabIds: [NO_TAB, ...idsOf(special)] }),
    ...[...new Set(special.map(({ gated }) => gated))].flatMap((own) =>
      gate(own, 'requestDomains', { tabIds: idsOf(special.filter(({ gated }) => gated === own)) }),
    ),
    ...gate(passingOn, 'initiatorDomains', { excludedTabIds: [NO_TAB, ...idsOf(tabs)] }),
  ];
  return stops.length > 0 ? [...stops, WAY_IN] : [];
}
