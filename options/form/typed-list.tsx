// A list of actions or of steps: each item's `type` chooses its form.
import { useRef } from 'preact/hooks';
import { isJsonObject, type Json, textOf } from '../../src/json/value';
import { type Choice, Select } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { Menu } from '../shell/menu';
import { ProblemLine } from './inputs';
import { labelOf } from './labels';
import { ItemButtons, useListFocus } from './lists';
import type { Place } from './place';
import { Properties } from './properties';
import { alternativesIn, type Schema, startOf } from './schema';

interface Props {
  place: Place;
  variants: Map<string, Schema>;
  /** What one item is called, and the button that adds one. */
  label: string;
  addLabel: string;
  isOptional?: boolean;
  /** Told the type before an item gets it. */
  onChoose?(type: string): void;
  /** Whether a type can be chosen; all can, without it. */
  suits?(type: string): boolean;
  /** With groups, the menu is sorted by them and can be searched. */
  groups?: [label: string, types: string[]][];
  /** A new item goes before the first that passes this. */
  isLast?(item: { type: string }): boolean;
}

/** Keeps what both types have, so that "set header" becomes "add header" without retyping. */
function retyped(old: Json | undefined, schema: Schema): Json {
  const kept = Object.entries(isJsonObject(old) ? old : {}).filter(
    ([key]) => key !== 'type' && key !== 'status' && schema.properties?.[key],
  );
  const alternatives = alternativesIn(schema);
  const hasContent = kept.some(([key]) => alternatives.includes(key));
  const fresh = Object.entries(startOf(schema) as object).filter(
    ([key]) => !(hasContent && alternatives.includes(key)),
  );
  return Object.fromEntries([...fresh, ...kept]);
}

export function TypedList({ place, variants, label, addLabel, isOptional, onChoose, suits, groups, isLast }: Props) {
  const { items } = place;
  const added = useRef<number>(undefined);
  const choicesBeside = (current: string) =>
    [...variants.keys()]
      .filter((type) => type === current || (suits?.(type) ?? true))
      .map((type): Choice => [type, say(labelOf(type))]);
  const schemaFor = (type: string) => {
    onChoose?.(type);
    return variants.get(type) ?? {};
  };
  function add(type: string) {
    const end = items.findIndex((item) => isLast?.({ type: textOf(item.at('type').value ?? '') }));
    added.current = end < 0 ? items.length : end;
    place.append(startOf(schemaFor(type)), added.current);
  }
  const offered = (groups ?? [[undefined, [...variants.keys()]] as const]).flatMap(([group, types]) =>
    types
      .filter((type) => suits?.(type) ?? true)
      .map((type) => ({
        group,
        label: say(labelOf(type)),
        hint: say(variants.get(type)?.description ?? ''),
        run: () => add(type),
      })),
  );
  return (
    <div class="items grow" ref={useListFocus(items.length, added)}>
      {items.map((item, index) => {
        const type = textOf(item.at('type').value ?? '');
        const schema = variants.get(type);
        const name = `${label} ${index + 1}`;
        return (
          <fieldset key={item.key} class="item card" aria-label={name}>
            <div class="row">
              <Select
                aria-label={label}
                value={type}
                choices={choicesBeside(type)}
                onChange={(next) => item.set(retyped(item.value, schemaFor(next)))}
              />
              <span class="help grow">{say(schema?.description ?? '')}</span>
              <ItemButtons
                place={item}
                count={items.length}
                label={name}
                onRemove={() => (isOptional && items.length === 1 ? place : item).set(undefined)}
              />
            </div>
            <ProblemLine text={schema ? item.at('type').problem : item.problem} />
            {schema && <Properties key={type} place={item} schema={schema} />}
          </fieldset>
        );
      })}
      <ProblemLine text={place.ownProblem} />
      <div class="row">
        <Menu
          kind="link"
          icon="add"
          label={addLabel}
          search={
            groups && {
              label: say('Search actions'),
              none: say(
                'No action here has these words. A rule’s stage, under “More options”, decides which it can have.',
              ),
            }
          }
          items={offered}
        />
      </div>
    </div>
  );
}
