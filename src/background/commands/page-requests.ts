// What a tab's page has asked for. The browser keeps that list in any case, so nothing has to be recorded.

import type { Question } from '../../engine/explain';
import { isWebUrl } from '../../http/url';
import type { ResourceType } from '../../rules/vocabulary';
import { sleep } from '../runtime/timing';

const PATIENCE_MS = 1000;

const TYPES: Record<string, ResourceType> = {
  navigation: 'main_frame',
  iframe: 'sub_frame',
  script: 'script',
  img: 'image',
  audio: 'media',
  video: 'media',
  beacon: 'ping',
  fetch: 'xmlhttprequest',
  xmlhttprequest: 'xmlhttprequest',
};

/** Runs in each frame, out of its scripts' sight, and only reads. */
function timings(): { url: string; by: string; origin: string }[] {
  const entries = [
    ...(self === top ? performance.getEntriesByType('navigation') : []),
    ...performance.getEntriesByType('resource'),
  ];
  return (entries as PerformanceResourceTiming[]).map(({ name, initiatorType }) => ({
    url: name,
    by: initiatorType,
    origin,
  }));
}

const typeOf = (by: string, url: string): ResourceType =>
  TYPES[by] ?? (/\.css(\?|$)/.test(url) ? 'stylesheet' : /\.m?js(\?|$)/.test(url) ? 'script' : 'other');

/** Newest first. They have no method, headers or body. Empty if the page cannot be asked. */
export async function requestsOfPage(tabId: number): Promise<Question[]> {
  const asking = browser.scripting.executeScript({
    target: { tabId, allFrames: true },
    func: timings,
    injectImmediately: true,
  });
  const frames = (await Promise.race([asking.catch(() => undefined), sleep(PATIENCE_MS)])) ?? [];
  return frames
    .flatMap(({ result }) => ((result ?? []) as ReturnType<typeof timings>).toReversed())
    .filter(({ url }) => isWebUrl(url))
    .map(({ url, by, origin }) => ({
      url,
      resourceType: typeOf(by, url),
      initiator: by === 'navigation' ? undefined : origin,
    }));
}
