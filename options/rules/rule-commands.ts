// What can be done to one of a file's own rules from the list.

import { batch } from '@preact/signals';
import { freeId } from '../../src/ui/add-rules';
import { switched } from '../../src/ui/own-rules';
import { say } from '../../src/ui/say';
import { insertAt, moveAt, removeAt, setAt } from '../../src/ui/source/edit';
import { sourceOf } from '../../src/ui/source/spans';
import { tell } from '../shell/toasts';
import { type OpenFile, openFile } from './open-file';
import { type OwnRule, ownRule } from './own-rule';
import { apply } from './saving';

const RULES = ['rules'];

export function ruleAt(file: OpenFile, index: number): OwnRule {
  const { start = 0, end = 0 } = file.spans.value[index] ?? {};
  return ownRule(file.text.value.slice(start, end));
}

const ruleSource = (file: OpenFile, index: number) =>
  sourceOf(file.text.value, file.spans.value[index] ?? { start: 0, end: 0 });

/** Changes the list and what is selected in it as one step, so that the form never shows another rule. */
function rearrange(file: OpenFile, selected: number | undefined, change: (text: string) => string): Promise<void> {
  return batch(() => {
    file.selected.value = selected;
    file.epoch.value++;
    return apply(file, change);
  });
}

export const switchRule = (file: OpenFile, index: number, on: boolean) => apply(file, switched(on), index);

export async function moveRule(file: OpenFile, from: number, to: number): Promise<void> {
  if (to < 0 || to >= file.spans.value.length || to === from) return;
  await rearrange(file, file.selected.value === undefined ? undefined : to, (text) => moveAt(text, RULES, from, to));
}

/** The copy is not saved yet: it is there to be changed. */
export function duplicateRule(file: OpenFile, index: number): void {
  const id = freeId(`${ruleAt(file, index).id}-copy`, file.text.value);
  const copy = setAt(ruleSource(file, index), ['id'], JSON.stringify(id));
  batch(() => {
    file.edit((text) => insertAt(text, RULES, index + 1, copy));
    file.selected.value = index + 1;
  });
}

export async function deleteRule(file: OpenFile, index: number): Promise<void> {
  const source = ruleSource(file, index);
  const { id } = ruleAt(file, index);
  const { value: selected } = file.selected;
  const kept = selected === index ? undefined : selected !== undefined && selected > index ? selected - 1 : selected;
  const restore = () =>
    rearrange(openFile.value?.id === file.id ? openFile.value : file, index, (text) =>
      insertAt(text, RULES, index, source),
    );
  tell(say('Deleted {name}.', { name: id }), { label: say('Undo'), run: restore });
  await rearrange(file, kept, (text) => removeAt(text, [...RULES, index]));
}
