// Firefox's declarativeNetRequest and webRequest have other resource types than Chromium's, and no `topDomains`.
import type { ResourceType } from '../rules/vocabulary';
import { type DnrCondition, type DnrHeader, type DnrRule, PRIORITY } from './dnr-rule';

/** Firefox stores a response with its edited headers, which would then outlive their rule. */
export const NOT_STORED: DnrHeader = { header: 'cache-control', operation: 'set', value: 'no-store' };

/** Firefox's names for each type that it divides further, or lacks. */
const NAMES: Partial<Record<ResourceType, string[]>> = {
  script: ['script', 'json'],
  image: ['image', 'imageset'],
  ping: ['ping', 'beacon'],
  other: ['other', 'xslt', 'xml_dtd', 'web_manifest', 'speculative'],
  webtransport: [],
  webbundle: [],
};
const TYPES = new Map(Object.entries(NAMES).flatMap(([type, names]) => names.map((name) => [name, type])));

export const typeOfFirefoxName = (name: string): ResourceType => (TYPES.get(name) ?? name) as ResourceType;

/** Edits one request's response. They stand for all of its guarded edits, so those that DNR has for good are kept out. */
export const lentEdits = (condition: DnrCondition, edits: DnrHeader[]): DnrRule[] => [
  { priority: PRIORITY.firmBlock - 1, condition, action: { type: 'allow' } },
  {
    priority: PRIORITY.firmBlock,
    condition,
    action: { type: 'modifyHeaders', responseHeaders: [...edits, NOT_STORED] },
  },
];

/** A rule with `topDomains` must not come here. Firefox knows a handshake by its http address. */
export const inFirefoxTerms = (rules: DnrRule[]): DnrRule[] =>
  rules.flatMap(({ condition, ...rule }) => {
    const resourceTypes = condition.resourceTypes.flatMap((type) => NAMES[type] ?? type) as ResourceType[];
    const urlFilter = condition.urlFilter?.replace(/^\|ws/, '|http');
    return resourceTypes.length > 0 ? [{ ...rule, condition: { ...condition, resourceTypes, urlFilter } }] : [];
  });
