import { questionAbout } from '../../commands/question';
import type { NearRequest } from '../../commands/results';
import type { Sluice } from '../../commands/table';
import type { World } from '../../engine/dry-host';
import type { ExplainOptions, Explanation, Question, Verdict } from '../../engine/explain';
import { explain } from '../../engine/explain';
import { distanceOf, nearestTo } from '../../engine/nearest';
import type { Program } from '../../engine/program';
import { siteOf } from '../../http/site';
import { isWebUrl } from '../../http/url';
import { NO_TAB } from '../../plan/session-rules';
import { limitsInFirefox } from '../../plan/through-listeners';
import { DEBUGGER, LISTENER } from '../../plan/transports';
import { stagesOf } from '../../rules/vocabulary';
import type { Versions } from '../state/in-force';
import { type Catalog, programOf } from '../state/rulesets/catalog';
import { isOnIn } from '../state/switches';
import type { Tab, Tabs } from '../state/tabs';
import type { Presence } from '../state/transport';
import type { Log } from '../traffic/log/log';
import { outlineOfRule } from './outline';
import { requestsOfPage } from './page-requests';

interface Parts {
  catalog: Pick<Catalog, 'rulesets' | 'require' | 'enabled' | 'settings'>;
  tabs: Pick<Tabs, 'require'>;
  versions: Pick<Versions, 'present'>;
  presence: Pick<Presence, 'abilities' | 'faultIn' | 'isRuledOut'>;
  log: Pick<Log, 'changes' | 'details'>;
  world: World;
}

const MOST = { tried: 6, shown: 3, logged: 200 };

export function explainCommands({ catalog, tabs, versions, presence, log, world }: Parts) {
  const limitsOf = presence.abilities === LISTENER ? limitsInFirefox : undefined;

  /** With the debugger gone, the browser's own rules still run, and the page transport has what it can take. */
  function unreachedIn(
    tabId: number,
    { url, resourceType = 'xmlhttprequest' }: Question,
  ): ExplainOptions['isUnreached'] {
    const isCancelled = presence.faultIn(tabId)?.kind === 'cancelled';
    const isLost = presence.isRuledOut(tabId) ? resourceType !== 'xmlhttprequest' : isCancelled;
    if (!isLost || /^ws/i.test(url)) return undefined;
    const lineup = versions.present.forTab(tabId);
    return (program, position) => {
      const brief = lineup.briefOf(program.id);
      const isInjected = program.rule(position).stage === 'page' && brief?.injectsBy !== DEBUGGER.name;
      return brief?.inDnr[position] === '0' && !isInjected && program.rule(position).stage !== 'message';
    };
  }

  function explainIn(
    tab: Tab | undefined,
    question: Question,
    isUnreached = unreachedIn(tab?.id ?? NO_TAB, question),
  ): Promise<Explanation> {
    const entries = catalog.rulesets();
    const isOn = catalog.enabled && !tab?.switches.off;
    const off = new Set(
      entries.filter(({ file }) => !isOn || !isOnIn(tab?.switches, file.id, file.on)).map(({ file }) => file.id),
    );
    const pageUrl = question.pageUrl ?? (tab && isWebUrl(tab.url) ? tab.url : undefined);
    const { clientAddress } = catalog.settings;
    return explain(
      entries.flatMap((entry) => programOf(entry, tab?.switches) ?? []),
      { ...question, pageUrl },
      { ...world, clientAddress, off, isUnreached, limitsOf },
    );
  }

  async function loggedIn({ id, leftAt = 0 }: Tab): Promise<Question[]> {
    const own = (await log.changes()).entries.filter(({ tabId, time }) => tabId === id && time >= leftAt);
    return (await log.details(own.slice(-MOST.logged).map((entry) => entry.id))).reverse().map(questionAbout);
  }

  return {
    explain: async ({ tabId, ...question }) =>
      explainIn(tabId === undefined ? undefined : await tabs.require(tabId), question),
    async calledSites(tabId) {
      const calls = (await requestsOfPage((await tabs.require(tabId)).id)).filter(
        (one) => one.resourceType === 'xmlhttprequest',
      );
      return [...new Set(calls.flatMap(({ url }) => siteOf(url) ?? []))];
    },
    async nearestMisses(id, ruleId, tabId, seen = []) {
      const [entry, tab] = [catalog.require(id), await tabs.require(tabId)];
      const parts =
        programOf(entry, tab.switches)
          ?.rules()
          .filter((rule) => rule.id === ruleId) ?? [];
      if (parts.length === 0) throw new Error(`${entry.file.name} has no rule with the id "${ruleId}".`);
      const stages = parts.flatMap(({ stage }) => stagesOf(stage));
      const requests = [...seen, ...(await loggedIn(tab)), ...(await requestsOfPage(tabId))];
      const isOther = (program: Program, position: number) => program.id !== id || program.rule(position).id !== ruleId;
      const nearestOf = (verdicts: Verdict[]) =>
        verdicts
          .filter((one) => one.rulesetId === id && one.id === ruleId)
          .sort((a, b) => distanceOf(a) - distanceOf(b))[0];
      const found: NearRequest[] = [];
      for (const request of nearestTo(parts, requests, MOST.tried)) {
        const question = {
          ...(stages.includes('response') && { response: {} }),
          ...(stages.includes('event') && { event: { data: '' } }),
          ...request,
        };
        const { verdicts } = await explainIn(tab, question);
        const verdict = nearestOf(verdicts);
        // That another rule came first is the reason only if this one would have matched.
        const alone =
          verdict?.by === undefined ? undefined : nearestOf((await explainIn(tab, question, isOther)).verdicts);
        const { url, method } = request;
        const by = verdicts.findLast((one) => one.result === 'matched' && one.id === verdict?.by);
        const earlier =
          by &&
          programOf(catalog.require(by.rulesetId), tab.switches)
            ?.rules()
            .find((one) => one.id === by.id);
        if (alone?.result === 'failed') found.push({ url, method, verdict: alone });
        else if (verdict) found.push({ url, method, verdict, earlier: earlier && outlineOfRule(earlier) });
      }
      return found.sort((a, b) => distanceOf(a.verdict) - distanceOf(b.verdict)).slice(0, MOST.shown);
    },
  } satisfies Partial<Sluice>;
}
