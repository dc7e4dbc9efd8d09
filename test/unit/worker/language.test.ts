import { afterEach, expect, test, vi } from 'vitest';

afterEach(() => vi.unstubAllGlobals());

test('the Accept-Language follows a change of the browser’s languages', async () => {
  const [scope, navigator] = [new EventTarget(), { languages: ['en'] }];
  vi.stubGlobal('navigator', navigator);
  vi.stubGlobal('addEventListener', scope.addEventListener.bind(scope));
  const { acceptLanguage } = await import('../../../src/background/runtime/language');
  expect(acceptLanguage()).toBe('en');
  navigator.languages = ['de', 'fr'];
  scope.dispatchEvent(new Event('languagechange'));
  expect(acceptLanguage()).toBe('de,fr;q=0.9');
});
