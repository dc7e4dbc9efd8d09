import { Impossible } from '../../http/body';
import { jsonBody, withEditedText } from '../../http/message';
import { PatchError, type PatchOperation, patchJsonText } from '../../json/patch';
import { pathOf } from '../../json/pointer';
import { spanAt } from '../../json/scan';
import type { Scope } from '../scope';

/** Applies the patch that `choose` picks, knowing whether the body has a value at `pointer`. */
export function editJson(
  scope: Scope,
  pointer: string,
  choose: (exists: boolean) => PatchOperation[],
  createParents = false,
): void {
  const text = jsonBody(scope.message);
  if (text === undefined) throw new Impossible(scope.message.body.size ? 'the body is not JSON' : 'there is no body');
  try {
    const patch = choose(spanAt(text, pathOf(pointer)) !== undefined);
    scope.message = withEditedText(scope.message, patchJsonText(text, patch, createParents));
  } catch (error) {
    throw error instanceof PatchError ? new Impossible(error.message) : error;
  }
}
