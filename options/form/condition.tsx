// The tree of conditions. A `not` is shown as a mark on what it holds.
import type { ComponentChildren } from 'preact';
import { Badge, Button, IconButton, Select } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { printSource } from '../../src/ui/source/print';
import { Menu } from '../shell/menu';
import { Comparison, Steps } from './comparison';
import { ProblemLine } from './inputs';
import { useListFocus } from './lists';
import type { Place } from './place';
import { Strays } from './properties';

const BLANK = { field: 'url', op: 'contains', value: '' };
const COMPARISON_KEYS = ['field', 'key', 'transform', 'op', 'value', 'ignoreCase'];

const groupKeyOf = (place: Place) => (['all', 'any', 'not'] as const).find((key) => place.at(key).value !== undefined);
const listOf = (...sources: string[]) => `[\n  ${sources.join(',\n').replaceAll('\n', '\n  ')}\n]`;
const wrapped = (key: string, source: string) => `{\n  "${key}": ${source.replaceAll('\n', '\n  ')}\n}`;

function Adders({
  inner,
  add,
}: {
  inner?: string;
  add(condition: typeof BLANK | Record<string, (typeof BLANK)[]>): void;
}) {
  return (
    <div class="row">
      <Button kind="link" icon="add" onClick={() => add(BLANK)}>
        {say('Add condition')}
      </Button>
      <Button kind="link" icon="add" onClick={() => add({ [inner === 'any' ? 'all' : 'any']: [BLANK] })}>
        {say('Add group')}
      </Button>
    </div>
  );
}

function Group({ list, marks, tools }: { list: Place; marks: ComponentChildren; tools: ComponentChildren }) {
  const { items } = list;
  const choices = [
    ['all', say('All of these')],
    ['any', say('Any of these')],
  ] as const;
  return (
    <>
      <div class="row">
        {marks}
        <Select aria-label={say('Group')} value={list.key} choices={choices} onChange={(key) => list.rename(key)} />
        <span class="grow" />
        {tools}
      </div>
      <div class="items branch" ref={useListFocus(items.length)}>
        {items.map((item) => (
          <Node key={item.key} place={item} count={items.length} />
        ))}
        <ProblemLine text={list.ownProblem} />
        <Adders inner={list.key} add={(condition) => list.append(condition)} />
      </div>
    </>
  );
}

function Node({ place, count = 1 }: { place: Place; count?: number }): ComponentChildren {
  const isNegated = groupKeyOf(place) === 'not';
  const inner = isNegated ? place.at('not') : place;
  const kind = groupKeyOf(inner);
  const ignoreCase = inner.at('ignoreCase');
  const steps = inner.at('transform');
  const index = Number(place.key);
  const marks = isNegated && <Badge tone="warning">{say('NOT')}</Badge>;
  const tools = (
    <div class="item-buttons">
      <Menu
        icon="more"
        isCompact
        label={say('Condition options')}
        items={[
          {
            label: say('Negate'),
            checked: isNegated,
            run: () => place.write(isNegated ? inner.source : wrapped('not', place.source)),
          },
          !kind && {
            label: say('Ignore case'),
            checked: ignoreCase.value === true,
            run: () => ignoreCase.set(ignoreCase.value ? undefined : true),
          },
          !kind && { label: say('Transform the value first'), run: () => steps.append({ type: 'urlDecode' }) },
          { label: say('Put in a group'), run: () => place.write(wrapped('any', listOf(place.source))) },
          count > 1 && index > 0 && { label: say('Move up'), run: () => place.moveBy(-1) },
          index < count - 1 && { label: say('Move down'), run: () => place.moveBy(1) },
        ]}
      />
      <IconButton
        icon="close"
        label={kind ? say('Remove group') : say('Remove condition')}
        onClick={() => place.set(undefined)}
      />
    </div>
  );
  return (
    <fieldset class="item node" aria-label={kind ? say('Condition group') : say('Condition')}>
      {kind === 'all' || kind === 'any' ? (
        <Group list={inner.at(kind)} marks={marks} tools={tools} />
      ) : (
        <div class="item">
          {marks}
          {kind ? <Node place={inner} /> : <Comparison place={inner} />}
          {ignoreCase.value === true && <Badge title={say('Ignore case')}>a=A</Badge>}
          {tools}
        </div>
      )}
      {steps.value !== undefined && (
        <div class="branch">
          <Steps place={inner} />
        </div>
      )}
      <ProblemLine text={ignoreCase.problem} />
      {kind !== 'not' && <Strays place={inner} known={kind ? [kind] : COMPARISON_KEYS} />}
      {isNegated && <Strays place={place} known={['not']} />}
    </fieldset>
  );
}

export function ConditionEditor({ place }: { place: Place }) {
  const isEmpty = place.value === undefined;
  const kind = groupKeyOf(place);
  return (
    <div class="items" ref={useListFocus(isEmpty ? 0 : 1)}>
      {isEmpty ? (
        <p class="muted">{say('No condition: the rule matches everything at its stage.')}</p>
      ) : (
        <Node place={place} />
      )}
      {kind !== 'all' && kind !== 'any' && (
        <Adders
          add={(added) =>
            isEmpty ? place.set(added) : place.write(wrapped('all', listOf(place.source, printSource(added))))
          }
        />
      )}
    </div>
  );
}
