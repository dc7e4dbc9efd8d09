// Logs the rules of the page stage. A document tests and runs them by itself, and tells nobody.
import { dryHost } from '../../engine/dry-host';
import { runStage } from '../../engine/run';
import { Body } from '../../http/body';
import { isWebUrl, withoutFragment } from '../../http/url';
import { STAND_IN_PATH } from '../../plan/gate-rules';
import { DEBUGGER, LISTENER, USER_SCRIPTS } from '../../plan/transports';
import { addNote, createExchange } from '../../rules/exchange';
import { contextOf } from './context';
import type { ExchangeParts } from './exchanges';
import { newId } from './ids';

export interface NewDocument {
  tabId: number;
  url: string;
  isTop: boolean;
  /** Why the transport that holds requests could not inject there, if it could not. */
  outOfReach?: string;
}

export async function witnessDocument(parts: ExchangeParts, { tabId, url, isTop, outOfReach }: NewDocument) {
  const { versions, world, log } = parts;
  if (!isWebUrl(url) || url.includes(STAND_IN_PATH)) return;
  for (const { name: engine } of [USER_SCRIPTS, DEBUGGER, LISTENER]) {
    const rulesets = versions.present.forTab(tabId).injectedBy(engine);
    if (rulesets.length === 0) continue;
    const request = { url: withoutFragment(url), method: 'GET', headers: [], body: Body.NONE };
    const context = contextOf(parts, { tabId }, { resourceType: isTop ? 'main_frame' : 'sub_frame' }, request.url);
    const exchange = createExchange(newId(), world.now(), context, { request });
    const programs = rulesets.map(({ program }) => program);
    await runStage(programs, 'page', exchange, dryHost(world));
    const missed = engine !== USER_SCRIPTS.name && outOfReach ? exchange.hits.splice(0) : [];
    for (const { id } of missed) addNote(exchange, `Rule ${id} did not run, because ${outOfReach}.`);
    const missedBy = missed.map(({ rulesetId }) => rulesetId);
    log.write({
      exchange,
      before: { request },
      tabId,
      engine,
      missedBy,
      outcome: missed.length > 0 ? 'pass' : 'edited',
    });
  }
}
