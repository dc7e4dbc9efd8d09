import { labelAt } from '../../loading/exports/carry';
import type { Cursor } from '../../loading/translation/cursor';
import type { ReadContext } from '../../loading/translation/reader';
import type { SourceFile } from '../../loading/types';

/** The file that holds a body. A recording is often somebody else's, so it reaches only what lies beside or below it. */
export function attachmentAt(holder: Cursor, { readFile }: ReadContext): SourceFile | undefined {
  const at = holder.get('_file');
  const path = labelAt(at)?.trim();
  if (path === undefined) return undefined;
  const isOutside = /^([\\/]|[a-z]:)/i.test(path) || path.split(/[\\/]/).some((part) => /^\s*\.(?!$)/.test(part));
  if (isOutside) return at.error(`Its body is in "${path}", which is outside the recording’s folder or a dot file.`);
  return readFile(at.holding(`./${path}`));
}
