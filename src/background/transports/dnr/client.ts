import browser, { type DeclarativeNetRequest } from 'webextension-polyfill';
import type { DnrRule } from '../../../plan/dnr-rule';
import type { Brief } from '../../../plan/types';
import { messageOf } from '../../../rules/problem';
import { batched } from '../../runtime/timing';
import { type Lend, Refusal } from '../../state/transport';

const dnr = browser.declarativeNetRequest;
const UNUSED_ID = 2 ** 30;
const FIRST_LENT_ID = 2 ** 29;
/** Rules that have done their work leave with the next update, or after this long. */
const RETURN_MS = 500;

export interface ListApi {
  read(): Promise<{ id: number }[]>;
  update(options: DeclarativeNetRequest.UpdateSessionRulesOptionsType): Promise<void>;
}

/** How one browser's DNR is to be spoken to. */
export interface Dialect {
  spell(rules: DnrRule[]): DnrRule[];
  reach(api: ListApi, name: string): ListApi;
  /** Whether a ruleset can have rules there. */
  concerns(brief: Brief): boolean;
}

/** One of the browser's two lists of rules. It is always replaced whole, in one step, but for those lent to a request. */
class DnrList {
  private updateCount = 0;
  private readonly lent = new Set<number>();
  private readonly returned: number[] = [];
  private nextLentId = FIRST_LENT_ID + (Date.now() % 2 ** 28);
  private readonly sweep = batched(RETURN_MS, () => this.takeBack());
  private installed?: { text: string; ids: number[] };

  constructor(
    private readonly spell: Dialect['spell'],
    private readonly api: ListApi,
  ) {}

  /** How often the browser has taken an update. */
  get updates(): number {
    return this.updateCount;
  }

  /** An update that changes nothing: it removes a rule that is never there. */
  touch(): Promise<void> {
    return this.api.update({ removeRuleIds: [UNUSED_ID] });
  }

  readonly lend: Lend = async (rules) => {
    const addRules = this.spell(rules).map((rule) => ({
      id: this.nextLentId++,
      ...rule,
    })) as DeclarativeNetRequest.Rule[];
    const removeRuleIds = this.returned.splice(0);
    const withdraw = () => {
      for (const { id } of addRules) if (this.lent.delete(id)) this.returned.push(id);
      this.sweep();
    };
    for (const { id } of addRules) this.lent.add(id);
    await this.api.update({ addRules, removeRuleIds }).catch((error) => {
      this.returned.push(...removeRuleIds);
      withdraw();
      throw error;
    });
    return withdraw;
  };

  /** One bad rule fails the whole update, with a Refusal. */
  async replace(given: DnrRule[]): Promise<void> {
    await this.takeBack();
    const rules = this.spell(given);
    const addRules = rules.map(({ owner: _, ...rule }, at) => ({ id: at + 1, ...rule }));
    const text = JSON.stringify(addRules);
    if (text === this.installed?.text) return;
    const removeRuleIds =
      this.installed?.ids ?? (await this.api.read()).flatMap(({ id }) => (this.lent.has(id) ? [] : id));
    try {
      if (removeRuleIds.length + addRules.length > 0) {
        await this.api.update({ removeRuleIds, addRules: addRules as DeclarativeNetRequest.Rule[] });
        this.updateCount++;
      }
    } catch (error) {
      const [, id, index] = /with id (\d+)|at index (\d+)/.exec(messageOf(error)) ?? [];
      throw new Refusal(messageOf(error), rules[id ? Number(id) - 1 : Number(index)]?.owner);
    }
    this.installed = { text, ids: addRules.map(({ id }) => id) };
  }

  private async takeBack(): Promise<void> {
    if (this.returned.length > 0) await this.lend([]);
  }
}

export const dynamicList = ({ spell, reach }: Dialect) =>
  new DnrList(
    spell,
    reach({ read: () => dnr.getDynamicRules(), update: (options) => dnr.updateDynamicRules(options) }, 'dynamic'),
  );
export const sessionList = ({ spell, reach }: Dialect) =>
  new DnrList(
    spell,
    reach({ read: () => dnr.getSessionRules(), update: (options) => dnr.updateSessionRules(options) }, 'session'),
  );

export async function regexRefusal(
  regex: string,
  isCaseSensitive = true,
  requireCapturing = false,
): Promise<string | undefined> {
  const { isSupported, reason } = await dnr.isRegexSupported({ regex, isCaseSensitive, requireCapturing });
  if (isSupported) return undefined;
  return reason === 'memoryLimitExceeded'
    ? 'Its URL pattern is too big for the browser’s rules.'
    : 'The browser’s rules refuse its URL pattern.';
}
