import { setTimeout as sleep } from 'node:timers/promises';
import { type BrowserType, test as base, type Page, type TestInfo } from '@playwright/test';
import type { Paused, RulesetInfo } from '../commands/results';
import type { Sluice } from '../commands/table';
import { allowLocalNetwork } from '../node/local-network';
import { describeProblem } from '../node/problem-line';
import { poll } from '../node/remote';
import { importRuleFiles, readRuleFiles } from '../node/rule-files';
import { isError, type Problem } from '../rules/problem';
import type { Rule } from '../rules/ruleset';
import { KeptBrowser } from './kept-browser';
import type { LaunchOptions } from './launch';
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
  /** True gives a test a browser that no other test has used, or will. */
  sluiceOwnBrowser: boolean;
}

const LOG_WAIT_MS = 3000;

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

async function launchToKeep(chromium: BrowserType, options: LaunchOptions, key = ''): Promise<KeptBrowser> {
  const launched = await launchWithSluice(chromium, '', options);
  const session = await launched.context.browser()?.newBrowserCDPSession();
  if (session) await allowLocalNetwork((parameters) => session.send('Browser.setPermission', parameters));
  return new KeptBrowser(launched, key);
}

async function attachLog(sluice: Sluice, testInfo: TestInfo): Promise<void> {
  // A browser that is gone has no log, and the test has its own error to report.
  const log = await Promise.race([sluice.log().catch(() => undefined), sleep(LOG_WAIT_MS, undefined, { ref: false })]);
  if (log) await testInfo.attach('sluice-log', { body: JSON.stringify(log, null, 2), contentType: 'application/json' });
}

interface Fixtures extends SluiceOptions {
  sluice: SluiceFixture;
  sluiceBrowser: Launched;
  /** Differs whenever a context's options do. Absent if the context records something, which ends only with it. */
  sluiceContextKey: string | undefined;
}

/** Playwright's `test`, with Sluice in its browser. A worker keeps that from one test to the next where it can. */
export const test = base.extend<Fixtures, { sluiceKept: { browser?: KeptBrowser } }>({
  sluiceRules: [[], { option: true }],
  sluiceOwnBrowser: [false, { option: true }],
  sluiceKept: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads what a fixture needs from this pattern
    async ({}, use) => {
      const kept: { browser?: KeptBrowser } = {};
      await use(kept);
      await kept.browser?.launched.context.close();
    },
    { scope: 'worker' },
  ],
  sluiceContextKey: (
    {
      acceptDownloads,
      actionTimeout,
      baseURL,
      bypassCSP,
      clientCertificates,
      colorScheme,
      contextOptions,
      deviceScaleFactor,
      extraHTTPHeaders,
      geolocation,
      hasTouch,
      httpCredentials,
      ignoreHTTPSErrors,
      isMobile,
      javaScriptEnabled,
      locale,
      navigationTimeout,
      offline,
      permissions,
      proxy,
      serviceWorkers,
      timezoneId,
      userAgent,
      viewport,
    },
    use,
  ) => {
    const page = [
      bypassCSP,
      colorScheme,
      deviceScaleFactor,
      geolocation,
      hasTouch,
      isMobile,
      javaScriptEnabled,
      locale,
      permissions,
      timezoneId,
      userAgent,
      viewport,
    ];
    const network = [
      acceptDownloads,
      baseURL,
      clientCertificates,
      extraHTTPHeaders,
      httpCredentials,
      ignoreHTTPSErrors,
      offline,
      proxy,
      serviceWorkers,
    ];
    const key = JSON.stringify([page, network, actionTimeout, navigationTimeout, contextOptions]);
    return use(contextOptions.recordHar || contextOptions.recordVideo ? undefined : key);
  },
  sluiceBrowser: async (
    {
      playwright,
      browserName,
      headless,
      channel,
      launchOptions,
      storageState,
      baseURL,
      sluiceKept: kept,
      sluiceContextKey,
      sluiceOwnBrowser,
    },
    use,
    testInfo,
  ) => {
    if (browserName !== 'chromium')
      throw new Error(`Sluice runs only in Chromium, and this project uses ${browserName}.`);
    const key = sluiceOwnBrowser ? undefined : sluiceContextKey;
    const retire = async () => {
      const { browser } = kept;
      kept.browser = undefined;
      await browser?.launched.context.close();
    };
    if (kept.browser?.key !== key) await retire();
    kept.browser ??= await launchToKeep(playwright.chromium, { channel, ...launchOptions, headless, baseURL }, key);
    const { browser } = kept;
    try {
      if (storageState) await browser.launched.context.setStorageState(storageState);
      await use(browser.launched);
    } finally {
      if (testInfo.status !== testInfo.expectedStatus) await attachLog(browser.launched.sluice, testInfo);
      if (key === undefined || !(await browser.reset().catch(() => false))) await retire();
    }
  },
  sluice: async ({ sluiceBrowser, sluiceRules }, use) => {
    const sluice = fixtureFor(sluiceBrowser);
    if (sluiceRules.length > 0) await sluice.loadFiles(...sluiceRules);
    await use(sluice);
  },
  context: ({ sluiceBrowser, sluice: _ }, use) => use(sluiceBrowser.context),
});
