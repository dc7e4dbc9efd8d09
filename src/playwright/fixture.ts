import { test as base, type Page } from '@playwright/test';
import type { Paused, RulesetInfo } from '../commands/results';
import type { Sluice } from '../commands/table';
import { parseUrl } from '../http/url';
import { allowLocalNetwork } from '../node/local-network';
import { describeProblem } from '../node/problem-line';
import { poll } from '../node/remote';
import { importRuleFiles, readRuleFiles } from '../node/rule-files';
import { isError, type Problem } from '../rules/problem';
import type { Rule } from '../rules/ruleset';
import { type Launched, launchWithSluice } from './launch';

/** The automation API, and a few shortcuts for tests. */
export interface SluiceFixture extends Sluice {
  /** Imports rule files of any format from disk, with the files that they name. Throws if one has an error. */
  loadFiles(...paths: string[]): Promise<RulesetInfo[]>;
  /** Adds a ruleset of these rules, or replaces the one of that name. Throws if a rule has an error. */
  loadRules(rules: Rule[], name?: string): Promise<RulesetInfo>;
  tabId(page: Page): Promise<number>;
  /** Waits until a request is held whose URL contains the text or matches the regex. */
  waitForPause(url?: string | RegExp, options?: { timeout?: number }): Promise<Paused>;
}

export interface SluiceOptions {
  /** Rule files that are in force before each test starts. */
  sluiceRules: string[];
}

function insistOnNoError(problems: Problem[]): void {
  const errors = problems.filter(isError);
  if (errors.length > 0) throw new Error(`The rules have errors:\n${errors.map(describeProblem).join('\n')}`);
}

function fixtureFor({ sluice, tabId }: Launched): SluiceFixture {
  let unnamed = 0;
  return {
    ...sluice,
    tabId,
    async loadFiles(...paths) {
      const files = readRuleFiles(paths);
      insistOnNoError(files.problems);
      const { rulesets, problems } = await importRuleFiles(sluice, files);
      insistOnNoError(problems);
      return rulesets;
    },
    async loadRules(rules, name = `rules-${++unnamed}.json`) {
      const { rulesets, problems } = await sluice.importFiles([
        { name, text: JSON.stringify({ sluice: 1, rules }, null, 2) },
      ]);
      insistOnNoError(problems);
      return rulesets[0] as RulesetInfo;
    },
    waitForPause(url = '', { timeout = 10_000 } = {}) {
      const fits = (pause: Paused) => (typeof url === 'string' ? pause.url.includes(url) : pause.url.search(url) >= 0);
      const failure = `No request${url ? ` to ${url}` : ''} was held within ${timeout} ms.`;
      return poll(async () => (await sluice.paused()).find(fits), timeout, failure);
    },
  };
}

/** A tab that is not ready passes through a page of the extension, and `goto` would return that page. */
function hideGate({ context, sluice, tabId }: Launched, baseURL?: string): void {
  context.on('page', (page) => {
    const goto = page.goto.bind(page);
    page.goto = async (url, options) => {
      await sluice.prepareTab(await tabId(page), parseUrl(url, baseURL)?.href ?? url);
      return goto(url, options);
    };
  });
}

/** Playwright's `test`, where each test has a browser of its own with Sluice in it. */
export const test = base.extend<SluiceOptions & { sluice: SluiceFixture; sluiceBrowser: Launched }>({
  sluiceRules: [[], { option: true }],
  sluiceBrowser: async ({ playwright, browserName, headless, launchOptions, storageState, baseURL }, use) => {
    if (browserName !== 'chromium')
      throw new Error(`Sluice runs only in Chromium, and this project uses ${browserName}.`);
    const launched = await launchWithSluice(playwright.chromium, '', { ...launchOptions, headless });
    const { context } = launched;
    hideGate(launched, baseURL);
    try {
      const session = await context.browser()?.newBrowserCDPSession();
      if (session) await allowLocalNetwork((parameters) => session.send('Browser.setPermission', parameters));
      if (storageState) await context.setStorageState(storageState);
      await use(launched);
    } finally {
      await context.close();
    }
  },
  sluice: async ({ sluiceBrowser, sluiceRules }, use) => {
    const sluice = fixtureFor(sluiceBrowser);
    if (sluiceRules.length > 0) await sluice.loadFiles(...sluiceRules);
    await use(sluice);
  },
  context: ({ sluiceBrowser, sluice: _ }, use) => use(sluiceBrowser.context),
});
