import { textOf } from '../../src/json/value';
import type { Origin } from '../../src/loading/types';
import { Badge, Button, Checkbox, IconButton, Switch } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { ProblemLine } from '../form/inputs';
import type { Place } from '../form/place';
import { Empty } from '../shell/empty';
import { Menu } from '../shell/menu';
import { usePages } from '../shell/pages';
import { addressOf, go } from '../shell/route';
import { rulesets } from '../shell/state';
import { ruleCount } from './back-end';
import { switchInherited } from './inheritance-edits';
import type { OpenFile } from './open-file';
import { headOf } from './properties-view';
import { TargetRewrites } from './target-rewrites';

const DROPPED = { id: say('disabled by id'), tag: say('disabled by tag'), duplicate: say('duplicate id') };

const namesIn = (list: Place) => new Set(list.items.map(({ value }) => textOf(value ?? '')));

interface Props {
  file: OpenFile;
  /** Absent if the file cannot be edited in place. */
  head?: Place;
}

function RuleTable({ file, head, origins }: Props & { origins: Origin[] }) {
  const [shown, more] = usePages(origins);
  const disabled = head && namesIn(head.at('disableById'));
  return (
    <>
      <table>
        <thead>
          <tr>
            <th>{say('On')}</th>
            <th>{say('Rule')}</th>
            <th>{say('Tags')}</th>
            <th>{say('Parent’s targets')}</th>
            <th>{say('Rewrite')}</th>
            <th>{say('Final targets')}</th>
          </tr>
        </thead>
        <tbody>
          {shown.map(({ id, file: home, pointer, tags, targets, rewrites = [], dropped }) => {
            const own = rewrites.filter((rewrite) => rewrite.file === file.name);
            const isHeld = dropped === 'tag' || dropped === 'duplicate';
            return (
              <tr key={`${home}${pointer}`} class={dropped && 'muted'}>
                <td>
                  <Switch
                    label={say('Rule {id}', { id })}
                    on={!isHeld && !(disabled?.has(id) ?? dropped)}
                    disabled={!head || isHeld}
                    onChange={(on) => file.edit((text) => switchInherited(text, 'disableById', id, on))}
                  />
                </td>
                <th scope="row" title={home}>
                  {id}
                </th>
                <td>{tags.join(', ')}</td>
                <td class="mono">{(own[0]?.from ?? targets).join(', ')}</td>
                <td>
                  {own
                    .map(({ via, selector }) =>
                      via === 'tag' ? say('by tag {tag}', { tag: selector.join() }) : say('by id'),
                    )
                    .join(', ')}
                </td>
                <td class={own.length > 0 ? 'mono changed' : 'mono'}>
                  {dropped ? <Badge>{DROPPED[dropped]}</Badge> : targets.join(', ')}
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
      {more}
    </>
  );
}

function Parent({
  file,
  head,
  link,
  name,
  origins,
  onRemove,
}: Props & { link?: Place; name: string; origins: Origin[]; onRemove(): void }) {
  const stored = rulesets().find((ruleset) => ruleset.name === name);
  const tags = [...new Set(origins.flatMap((origin) => origin.tags))].sort();
  const disabledTags = head && namesIn(head.at('disableByTag'));
  const rewritten = origins.filter(({ rewrites }) => rewrites?.some((rewrite) => rewrite.file === file.name)).length;
  const dropped = origins.filter((origin) => origin.dropped).length;
  return (
    <section class="parent stack" aria-label={name}>
      <div class="row">
        <h3 class="clip">{stored ? <a href={addressOf(stored.id)}>{name}</a> : name}</h3>
        <Badge>{ruleCount(origins.length)}</Badge>
        <Badge tone={rewritten > 0 ? 'accent' : 'plain'}>{say('{count} rewritten', { count: rewritten })}</Badge>
        <Badge tone={dropped > 0 ? 'warning' : 'plain'}>{say('{count} disabled', { count: dropped })}</Badge>
        <span class="grow" />
        {link && <IconButton icon="close" label={say('Stop extending {name}', { name })} onClick={onRemove} />}
      </div>
      <ProblemLine text={link?.ownProblem ?? link?.at('file').problem} />
      {disabledTags && tags.length > 0 && (
        <fieldset class="row wrap targets" aria-label={say('Disable by tag')}>
          <span class="muted">{say('Disable by tag')}</span>
          {tags.map((tag) => (
            <Checkbox
              key={tag}
              label={tag}
              on={disabledTags.has(tag)}
              onChange={(on) => file.edit((text) => switchInherited(text, 'disableByTag', tag, !on))}
            />
          ))}
        </fieldset>
      )}
      {link && <TargetRewrites {...{ link, origins, tags }} />}
      {origins.length > 0 && <RuleTable {...{ file, head, origins }} />}
    </section>
  );
}

export function InheritanceView({ file }: { file: OpenFile }) {
  const check = file.checked.value;
  if (!check || !file.isShapeKnown.value) return <Empty text={say('Reading the rules…')} />;
  const head = check.isJson ? headOf(file) : undefined;
  const list = (check.format === 'waf' ? head?.at('meta') : head)?.at('extends');
  const links = list?.items;
  const candidates = rulesets().filter(({ id, name }) => id !== file.id && !check.parents.includes(name));
  const adder = list && candidates.length > 0 && (
    <div class="row">
      <Menu
        icon="add"
        label={say('Extend a ruleset')}
        items={candidates.map(({ name }) => ({ label: name, run: () => list.append(name) }))}
      />
    </div>
  );
  const count = links?.length ?? check.parents.length;
  if (count === 0) {
    return (
      <Empty
        title={say('This ruleset extends no other')}
        text={say('A ruleset can take over the rules of others, leave some out, and point some at other targets.')}
      >
        {adder ||
          (head ? (
            <p class="muted">{say('Create or import the parent first.')}</p>
          ) : (
            <Button onClick={() => go(addressOf(file.id, 'source'))}>{say('Show the source')}</Button>
          ))}
      </Empty>
    );
  }
  // Until the next check, what the last one found fits only if no parent came or went.
  const isInStep = count === check.parents.length;
  return (
    <div class="sheet broad stack" key={file.epoch.value}>
      {Array.from({ length: count }, (_, position) => {
        const link = links?.[position];
        const name =
          (isInStep ? check.parents[position] : undefined) ?? textOf(link?.at('file').value ?? link?.value ?? '');
        const origins = isInStep ? check.inherited.filter(({ parent }) => parent === position) : [];
        return (
          <Parent
            key={`${position} ${name}`}
            {...{ file, head, link, name, origins }}
            onRemove={() => (count === 1 ? list : link)?.set(undefined)}
          />
        );
      })}
      {adder}
    </div>
  );
}
