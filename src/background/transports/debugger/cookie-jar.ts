// The browser's cookies, as a tab's own session sees them: a service worker's does not. A request that is sent to another address has no part in them.
import type { Cookie } from '../../../engine/proxy';
import { inSchemeOf } from '../../../http/prefix';
import { siteOf } from '../../../http/site';
import { type Session, send } from './session';

/** The Cookie header for a URL. One that `callers` of another site ask for has only the cookies that allow that. */
export async function cookieHeaderFor({ tabId }: Session, url: string, callers: (string | undefined)[] = []) {
  const address = inSchemeOf('http:', url);
  const { cookies } = await send({ tabId }, 'Network.getCookies', { urls: [address] }).catch(() => ({ cookies: [] }));
  const isSameSite = callers.every((caller) => siteOf(caller) === siteOf(address));
  return cookies
    .filter(({ sameSite }) => isSameSite || sameSite === 'None')
    .sort((a, b) => b.path.length - a.path.length)
    .map(({ name, value }) => (name ? `${name}=${value}` : value))
    .join('; ');
}

/** Gives the names of those that the browser refused. */
export async function storeCookies({ tabId }: Session, cookies: Cookie[]): Promise<string[]> {
  const refused: string[] = [];
  for (const cookie of cookies) {
    const { success } = await send({ tabId }, 'Network.setCookie', cookie).catch(() => ({ success: false }));
    if (!success && cookie.expires !== 1) refused.push(cookie.name);
  }
  return refused;
}
