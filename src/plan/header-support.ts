// Which header edits each back end can make, as measured.
import type { ResourceType, Stage } from '../rules/vocabulary';
import type { DnrHeader } from './dnr-rule';

/** `Fetch.continueRequest` refuses these, or the network stack overwrites them. */
const NOT_SETTABLE =
  /^(host|connection|content-length|upgrade|te|trailer|transfer-encoding|keep-alive|cookie2|set-cookie|sec-fetch-(?!mode).*|proxy-.*)$/;
/** The network stack adds these after the debugger's pause, so leaving them out does nothing. */
const ADDED_LATER =
  /^(cookie|user-agent|accept-encoding|accept-language|priority|if-none-match|if-modified-since|sec-fetch-.*)$/;
const APPENDABLE =
  /^(accept|accept-encoding|accept-language|access-control-request-headers|cache-control|connection|content-language|cookie|forwarded|if-match|if-none-match|keep-alive|range|te|trailer|transfer-encoding|upgrade|user-agent|via|want-digest|x-forwarded-for)$/;
/** The browser acts on these before the debugger's response pause, unless the response is made anew. */
const READ_EARLY = /^(set-cookie|location)$/;
const READ_EARLY_FOR_DOCUMENTS =
  /^(content-security-policy(-report-only)?|x-frame-options|cross-origin-(opener|embedder)-policy|origin-agent-cluster|permissions-policy)$/;

/** All names are in lower case. */
export const debuggerCanSet = (name: string): boolean => !NOT_SETTABLE.test(name);
/** The debugger can edit these only by making the document anew, which costs it its access to localhost. */
export const isPolicy = (name: string): boolean => READ_EARLY_FOR_DOCUMENTS.test(name);
export const debuggerCanRemove = (name: string): boolean => debuggerCanSet(name) && !ADDED_LATER.test(name);
/** Where these cannot be removed, an empty one is nearly as good. */
export const canBeSentEmpty = (name: string): boolean => name === 'cookie' || name === 'user-agent';
export const needsNewResponse = (name: string, resourceType: ResourceType): boolean =>
  READ_EARLY.test(name) ||
  (name === 'content-type' && resourceType !== 'xmlhttprequest') ||
  (isPolicy(name) && resourceType.endsWith('_frame'));

/** The server's cookies are stored before the debugger's pause, so it can set them again but not take them back. */
export function debuggerCanEdit(stage: Stage, { header, operation }: DnrHeader): boolean {
  if (stage === 'response') return header !== 'set-cookie' || operation === 'append';
  return operation === 'remove' ? debuggerCanRemove(header) : debuggerCanSet(header);
}

/** Firefox ignores a listener's edits of these, but for a policy that is added to those that there are. */
const GUARDED = /^(access-control-.*|x-frame-options|cross-origin-(opener|embedder|resource)-policy)$/;

export const listenerCanEdit = (
  stage: Stage,
  { header, operation }: Pick<DnrHeader, 'header' | 'operation'>,
): boolean =>
  stage !== 'response' || (header === 'content-security-policy' ? operation === 'append' : !GUARDED.test(header));

export const dnrCanAppend = (stage: Stage, name: string): boolean => stage === 'response' || APPENDABLE.test(name);
