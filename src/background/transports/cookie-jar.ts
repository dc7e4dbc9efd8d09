// The browser's cookies, as a tab sees them. A request that is sent to another address, or held in the page, has no part in them.
import browser from 'webextension-polyfill';
import type { Cookie } from '../../engine/proxy';
import { inSchemeOf } from '../../http/prefix';
import { siteOf } from '../../http/site';

const SAME_SITE = { Strict: 'strict', Lax: 'lax', None: 'no_restriction' } as const;

const storeOf = async (tabId: number) =>
  (await browser.cookies.getAllCookieStores()).find(({ tabIds }) => tabIds.includes(tabId))?.id;

/** The Cookie header for a URL. One that `callers` of another site ask for has only the cookies that allow that. */
export async function cookieHeaderFor(tabId: number, url: string, callers: (string | undefined)[] = []) {
  const address = inSchemeOf('http:', url);
  const storeId = await storeOf(tabId);
  const cookies = storeId ? await browser.cookies.getAll({ url: address, storeId }).catch(() => []) : [];
  const isSameSite = callers.every((caller) => siteOf(caller) === siteOf(address));
  return cookies
    .filter(({ sameSite }) => isSameSite || sameSite === SAME_SITE.None)
    .sort((a, b) => b.path.length - a.path.length)
    .map(({ name, value }) => (name ? `${name}=${value}` : value))
    .join('; ');
}

/** Gives a note for each that the browser refused. */
export async function storeCookies(tabId: number, cookies: Cookie[]): Promise<string[]> {
  const storeId = cookies.length > 0 ? await storeOf(tabId) : undefined;
  const notes: string[] = [];
  for (const { url, expires, sameSite, ...cookie } of storeId ? cookies : []) {
    const details = {
      ...cookie,
      url: cookie.secure ? url.replace(/^http:/, 'https:') : url,
      expirationDate: expires,
      sameSite: sameSite && SAME_SITE[sameSite],
      storeId,
    };
    await browser.cookies.set(details).catch(() => {
      if (expires !== 1) notes.push(`The browser refused to store the cookie ${cookie.name} for this site.`);
    });
  }
  return notes;
}
