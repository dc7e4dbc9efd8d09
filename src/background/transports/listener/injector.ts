// Writes a rule's script into a document where user scripts are not allowed, and their cue where it is on in some tabs only.
import { type HeaderList, headerValue, mimeTypeOf } from '../../../http/headers';
import { injectionsOf } from '../../../plan/injection';
import { LISTENER } from '../../../plan/transports';
import { includesPage, pagesOf } from '../../../rules/pages';
import { globMatches, urlGlobsOf } from '../../../rules/url-globs';
import { Recent } from '../../runtime/recent';
import type { Lineup } from '../../state/lineup';
import { cueFor } from '../injection-reach';
import type { Shaping } from './body-filter';
import { nonceFor, scriptTag, withComments, withTags } from './inline-script';
import type { Leg } from './leg';

const ALLOW = 'That needs user scripts allowed, and the ruleset on in all tabs';
const NOT_HTML = `the document is not HTML that a script can be written into. ${ALLOW}`;
const FORBIDDEN = `the page’s Content-Security-Policy forbids inline scripts. Allow user scripts, on the rule’s page`;
const UNSEEN = `a service worker gave the document. ${ALLOW}`;

export class Injector {
  /** By tab and address: why a document got nothing, which is empty if it did get its scripts. */
  private readonly failures = new Recent<string>(200);

  constructor(private readonly mayUseUserScripts: () => boolean) {}

  leadFor({ url, facts, place }: Leg, lineup: Lineup, headers: HeaderList): Shaping['lead'] {
    const { pageUrl, resourceType } = facts;
    const programs = resourceType.endsWith('_frame')
      ? lineup.injectedBy(LISTENER.name).map(({ program }) => program)
      : [];
    const injections = programs
      .flatMap((program) =>
        (program.runsOn(pageUrl) ? injectionsOf(program) : []).map((one, at) => ({ ...one, cue: cueFor(program, at) })),
      )
      .filter(
        ({ rule: { when } }) =>
          includesPage(pagesOf(when), pageUrl) && urlGlobsOf(when).some((glob) => globMatches(glob, url)),
      );
    if (injections.length === 0 || /^attachment/i.test(headerValue(headers, 'content-disposition') ?? ''))
      return undefined;
    const isHtml = mimeTypeOf(headers) === 'text/html' && !/utf-16/i.test(headerValue(headers, 'content-type') ?? '');
    const isCued = this.mayUseUserScripts();
    const nonce = isCued ? '' : nonceFor(headers);
    const failure = isHtml ? (nonce === undefined ? FORBIDDEN : '') : NOT_HTML;
    this.failures.set(`${place.tabId} ${url}`, failure);
    if (failure) return undefined;
    if (isCued)
      return (start, isWhole) =>
        withComments(
          injections.map(({ cue }) => cue),
          start,
          isWhole,
        );
    const tags = injections.map(({ code }) => scriptTag(code, nonce ?? '')).join('');
    return (start, isWhole) => withTags(tags, start, isWhole);
  }

  whyNot(tabId: number, url: string): string | undefined {
    return (this.failures.get(`${tabId} ${url}`) ?? UNSEEN) || undefined;
  }
}
