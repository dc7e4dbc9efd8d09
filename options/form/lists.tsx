import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Json } from '../../src/json/value';
import { Button, IconButton } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { KeyInput, ProblemLine } from './inputs';
import type { Place } from './place';

/** Keeps the keyboard in a list whose length changes: on the new item, or on what follows a removed one. */
export function useListFocus(count: number, added?: { current?: number }) {
  const list = useRef<HTMLDivElement>(null);
  const before = useRef(count);
  useLayoutEffect(() => {
    const { current } = list;
    const active = document.activeElement;
    if (count > before.current && current?.contains(active)) {
      [...current.querySelectorAll(':scope > .item')]
        .at(added?.current ?? -1)
        ?.querySelector<HTMLElement>('input, select')
        ?.focus();
    } else if (count < before.current && active === document.body) {
      current?.lastElementChild?.querySelector<HTMLElement>('button, select')?.focus();
    }
    before.current = count;
  }, [count]);
  return list;
}

export function ItemButtons({
  place,
  count,
  label,
  onRemove,
}: {
  place: Place;
  count?: number;
  label: string;
  onRemove?(): void;
}) {
  const index = Number(place.key);
  return (
    <div class="item-buttons">
      {count !== undefined && count > 1 && (
        <>
          <IconButton
            icon="up"
            label={say('Move up: {label}', { label })}
            disabled={index === 0}
            onClick={() => place.moveBy(-1)}
          />
          <IconButton
            icon="down"
            label={say('Move down: {label}', { label })}
            disabled={index === count - 1}
            onClick={() => place.moveBy(1)}
          />
        </>
      )}
      <IconButton
        icon="close"
        label={say('Remove: {label}', { label })}
        onClick={onRemove ?? (() => place.set(undefined))}
      />
    </div>
  );
}

interface Props {
  place: Place;
  label: string;
  /** Removing its last item removes the property. */
  isOptional?: boolean;
  help?: string;
  start: Json;
  children(item: Place, label: string): ComponentChildren;
}

const AddButton = ({ label, help, onClick }: { label: string; help?: string; onClick(): void }) => (
  <div class="row">
    <Button kind="link" icon="add" onClick={onClick}>
      {say('Add')}
      <span class="unseen">: {label}</span>
    </Button>
    <span class="help">{help}</span>
  </div>
);

export function ListEditor(props: Props & { isOrdered?: boolean; isBoxed?: boolean }) {
  const { place, label, help, isOptional, start, isOrdered, isBoxed, children } = props;
  const { items } = place;
  return (
    <div class="items grow" ref={useListFocus(items.length)}>
      {items.map((item, index) => (
        <div key={item.key} class={isBoxed ? 'item boxed' : 'item'}>
          {children(item, `${label} ${index + 1}`)}
          <ItemButtons
            place={item}
            label={`${label} ${index + 1}`}
            count={isOrdered ? items.length : undefined}
            onRemove={() => (isOptional && items.length === 1 ? place : item).set(undefined)}
          />
        </div>
      ))}
      <ProblemLine text={items.length > 0 ? place.ownProblem : place.problem} />
      <AddButton label={label} help={help} onClick={() => place.append(start)} />
    </div>
  );
}

export function RecordEditor({ place, label, help, isOptional, start, children }: Props) {
  const { members } = place;
  return (
    <div class="items grow" ref={useListFocus(members.length)}>
      {members.map((member, index) => (
        // The key is the position, because the name changes as it is typed.
        <div key={index} class="item">
          <KeyInput place={member} siblings={members} label={say('Name')} />
          {children(member, say('Value'))}
          <ItemButtons
            place={member}
            label={member.key}
            onRemove={() => (isOptional && members.length === 1 ? place : member).set(undefined)}
          />
        </div>
      ))}
      <ProblemLine text={members.length > 0 ? place.ownProblem : place.problem} />
      <AddButton label={label} help={help} onClick={() => place.at('').set(start)} />
    </div>
  );
}
