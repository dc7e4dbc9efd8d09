// Bytes that happen to spell a rule's text must not be taken for it, so rules about text leave binary messages alone.
import type { RunOptions } from '../../engine/run';
import { comparisonsIn } from '../../rules/condition';
import type { Rule } from '../../rules/ruleset';

const readsText = ({ when }: Rule) => comparisonsIn(when).some(({ field }) => field === 'body' || field === 'json');

export const BINARY_RUN: RunOptions = {
  candidates: (program, stage, url) => program.candidates(stage, url).filter((at) => !readsText(program.rule(at))),
  allows: (action) =>
    action.type === 'setBody'
      ? action.base64 !== undefined
      : action.type !== 'replaceText' && action.type !== 'patchJson',
};
