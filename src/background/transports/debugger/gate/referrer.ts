// The blank page has the initiator's origin and its page's referrer policy, but not its address or its link's policy.
import browser from 'webextension-polyfill';
import { isWebUrl } from '../../../../http/url';
import { inDocument } from './onward';
import type { Passage } from './passage';

/** The frame that opened a tab. */
export interface Source {
  tabId: number;
  frameId: number;
}

/** Runs in the source, out of its scripts' sight, and only reads. */
function policyOfLinkTo(url: string): string {
  const links = [document.activeElement, ...document.links];
  const link = links.find((one): one is HTMLAnchorElement => one instanceof HTMLAnchorElement && one.href === url);
  return link?.relList.contains('noreferrer') ? 'no-referrer' : (link?.referrerPolicy ?? '');
}

export async function referrerOf(tabId: number, passage: Passage, source?: Source): Promise<Passage['referrer']> {
  const { url, detours, documentId, lastUrl } = passage;
  const [blank, frame] = await Promise.all([
    inDocument({ tabId, documentIds: [documentId] }, () => ({ origin, referrer: document.referrer })),
    source && browser.webNavigation.getFrame(source).catch(() => undefined),
  ]);
  if (!blank || !isWebUrl(blank.origin)) return undefined;
  const root = `${blank.origin}/`;
  // What is left of the referrer after the hop to the blank page is whole only under the most generous policies.
  const from = [blank.referrer === root ? '' : blank.referrer, frame?.url, lastUrl].find((one) =>
    one?.startsWith(root),
  );
  const target = source && frame?.url.startsWith(root) && { tabId: source.tabId, frameIds: [source.frameId] };
  // That hop leaves a secure page no referrer at all, so there only the link itself can tell.
  const isSecure = root.startsWith('https:');
  const ofLink = isSecure && target ? await inDocument(target, policyOfLinkTo, detours[0] ?? url) : undefined;
  return { from: from ?? root, policy: ofLink || (!isSecure && !blank.referrer ? 'no-referrer' : undefined) };
}
