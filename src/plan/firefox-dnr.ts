// Firefox's declarativeNetRequest and webRequest have other resource types than Chromium's, and no `topDomains`.
import type { ResourceType } from '../rules/vocabulary';
import { commonDomains } from './dnr-condition';
import type { DnrCondition, DnrHeader, DnrRule } from './dnr-rule';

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

const firefoxNamesOf = (types: readonly ResourceType[]): string[] =>
  types.flatMap((type) => NAMES[type] ?? type);

export const typeOfFirefoxName = (name: string): ResourceType => (TYPES.get(name) ?? name) as ResourceType;

/** A page is on its own site, and what it loads has it as initiator. A frame of another site loads out of reach. */
function withoutTopDomains({ topDomains, excludedTopDomains, ...rest }: DnrCondition): DnrCondition[] {
  if (!topDomains && !excludedTopDomains) return [rest];
  const sides = [
    ['requestDomains', 'excludedRequestDomains', true],
    ['initiatorDomains', 'excludedInitiatorDomains', false],
  ] as const;
  return sides.flatMap(([within, outside, isTop]) => {
    const condition = {
      ...rest,
      resourceTypes: rest.resourceTypes.filter((type) => (type === 'main_frame') === isTop),
    };
    if (topDomains) condition[within] = commonDomains(rest[within], topDomains);
    if (excludedTopDomains) condition[outside] = [...(rest[outside] ?? []), ...excludedTopDomains];
    return condition[within]?.length === 0 ? [] : [condition];
  });
}

export const inFirefoxTerms = (rules: DnrRule[]): DnrRule[] =>
  rules.flatMap((rule) =>
    withoutTopDomains(rule.condition).flatMap((condition) => {
      const resourceTypes = firefoxNamesOf(condition.resourceTypes) as ResourceType[];
      return resourceTypes.length > 0 ? [{ ...rule, condition: { ...condition, resourceTypes } }] : [];
    }),
  );
