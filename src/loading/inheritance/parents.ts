// The inheritance fields, which WAF and Sluice files spell alike.

import { isObject } from '../syntax/document';
import type { Cursor } from '../translation/cursor';
import type { ParentLink, Translation } from '../translation/reader';
import { targetsAt } from './targets';

const textsAt = (at: Cursor) => at.items().map((item) => item.text());

function linkAt(at: Cursor): ParentLink {
  if (!isObject(at.value)) return { at, rewrites: [] };
  at.fields('file', 'rewriteTargetsForTag', 'rewriteTargetsForIds');
  const byTag = at.get('rewriteTargetsForTag').entries();
  const byIds = at
    .get('rewriteTargetsForIds')
    .items()
    .filter((item) => item.fields('ids', 'target'));
  return {
    at: at.get('file'),
    rewrites: [
      ...byTag.map(([tag, targets]) => ({
        via: 'tag' as const,
        selector: [tag],
        at: targets,
        targets: targetsAt(targets),
      })),
      ...byIds.map((item) => ({
        via: 'ids' as const,
        selector: textsAt(item.get('ids')),
        at: item,
        targets: targetsAt(item.get('target')),
      })),
    ],
  };
}

export const inheritanceAt = (document: Cursor, parents: Cursor): Omit<Translation, 'entries'> => ({
  parents: parents.items().map(linkAt),
  disableById: textsAt(document.get('disableById')),
  disableByTag: textsAt(document.get('disableByTag')),
});
