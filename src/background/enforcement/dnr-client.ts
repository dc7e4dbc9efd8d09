import type { DnrRule } from '../../plan/dnr-rule';
import { messageOf } from '../../rules/problem';

const dnr = chrome.declarativeNetRequest;

/** One bad rule fails a whole update. `owner` is absent if the browser did not say which. */
export class DnrRefusal extends Error {
  constructor(
    message: string,
    readonly owner?: string,
  ) {
    super(message);
  }
}

/** One of the browser's two lists of rules. It is always replaced whole, in one step. */
export class DnrList {
  updates = 0;
  private installed?: { text: string; ids: number[] };

  constructor(
    private readonly read: () => Promise<{ id: number }[]>,
    private readonly update: (options: chrome.declarativeNetRequest.UpdateRuleOptions) => Promise<void>,
  ) {}

  /** Has the next `replace` go to the browser even if nothing changed, which clears its memory cache. */
  expire(): void {
    if (this.installed) this.installed.text = '';
  }

  async replace(rules: DnrRule[]): Promise<void> {
    const addRules = rules.map(({ owner: _, ...rule }, at) => ({ id: at + 1, ...rule }));
    const text = JSON.stringify(addRules);
    if (text === this.installed?.text) return;
    const removeRuleIds = this.installed?.ids ?? (await this.read()).map(({ id }) => id);
    try {
      if (removeRuleIds.length + addRules.length > 0) {
        await this.update({ removeRuleIds, addRules: addRules as chrome.declarativeNetRequest.Rule[] });
        this.updates++;
      }
    } catch (error) {
      const [, id, index] = /with id (\d+)|at index (\d+)/.exec(messageOf(error)) ?? [];
      throw new DnrRefusal(messageOf(error), rules[id ? Number(id) - 1 : Number(index)]?.owner);
    }
    this.installed = { text, ids: addRules.map(({ id }) => id) };
  }
}

export const dynamicRules = new DnrList(
  () => dnr.getDynamicRules(),
  (options) => dnr.updateDynamicRules(options),
);
export const sessionRules = new DnrList(
  () => dnr.getSessionRules(),
  (options) => dnr.updateSessionRules(options),
);

/** Why the browser will not take a regex, if it will not. */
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
