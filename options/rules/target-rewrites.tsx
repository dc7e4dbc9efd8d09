// Points inherited rules at other parts of the request.
import { useState } from 'preact/hooks';
import { textOf } from '../../src/json/value';
import { WAF_TARGETS } from '../../src/loading/inheritance/targets';
import type { Origin } from '../../src/loading/types';
import { Button, Checkbox, IconButton, Input, Notice } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { ProblemLine } from '../form/inputs';
import type { Place } from '../form/place';
import { Menu } from '../shell/menu';
import { ALL_PARAMS, idValue, makeRewritable, resetRewrites, targetsIn, withTarget } from './inheritance-edits';

const MULTI_SURFACE = 'apply:multi-surface';

function Targets({ place, problem }: { place: Place; problem?: string }) {
  const targets = targetsIn(place.value);
  const isClash = targets.includes('HEADER') && targets.length > 1;
  return (
    <>
      <div class="row wrap targets">
        {[...new Set([...WAF_TARGETS, ...targets])].map((target) => (
          <Checkbox
            key={target}
            label={target}
            on={targetsIn(target).every((one) => targets.includes(one))}
            onChange={(on) => place.set(withTarget(targets, target, on))}
          />
        ))}
      </div>
      <ProblemLine
        text={
          isClash
            ? say('HEADER cannot be combined with other targets.')
            : targets.length === 0
              ? say('Choose a target.')
              : problem
        }
      />
    </>
  );
}

function IdsInput({ place }: { place: Place }) {
  const [typed, setTyped] = useState<string>();
  const onChange = (text: string) => {
    setTyped(text);
    place.set((text.match(/[^\s,]+/g) ?? []).map(idValue));
  };
  const value = typed ?? place.items.map((item) => textOf(item.value ?? '')).join(', ');
  return (
    <Input
      class="grow"
      aria-label={say('Rule ids')}
      placeholder="101, 102"
      {...{ value, onChange }}
      onBlur={() => setTyped(undefined)}
    />
  );
}

export function TargetRewrites({ link, origins, tags }: { link: Place; origins: Origin[]; tags: string[] }) {
  const byTag = link.at('rewriteTargetsForTag');
  const byIds = link.at('rewriteTargetsForIds');
  const { members } = byTag;
  const count = members.length + byIds.items.length;
  const [isOpen, setOpen] = useState(count > 0);
  const rewriteTag = (tag: string) => {
    makeRewritable(link);
    byTag.at(tag).set(ALL_PARAMS);
    setOpen(true);
  };
  const rewriteIds = () => {
    makeRewritable(link);
    byIds.append({ ids: origins.slice(0, 1).map(({ id }) => idValue(id)), target: ALL_PARAMS });
  };
  const remove = (list: Place, item: Place, length: number) => () =>
    count === 1 ? resetRewrites(link) : (length === 1 ? list : item).set(undefined);
  const free = tags.filter((tag) => byTag.at(tag).value === undefined);
  return (
    <>
      {free.includes(MULTI_SURFACE) && (
        <Notice
          tone="accent"
          actions={<Button onClick={() => rewriteTag(MULTI_SURFACE)}>{say('Rewrite them')}</Button>}
        >
          {say('Rules tagged {tag} are meant to check the URI, the query and the body.', { tag: MULTI_SURFACE })}
        </Notice>
      )}
      <details open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>{say('Advanced: rewrite targets')}</summary>
        <div class="stack">
          {members.map((member) => (
            <fieldset key={member.key} class="card" aria-label={say('Rules tagged {tag}', { tag: member.key })}>
              <div class="row">
                <strong class="grow">{say('Rules tagged {tag}', { tag: member.key })}</strong>
                <IconButton icon="close" label={say('Remove')} onClick={remove(byTag, member, members.length)} />
              </div>
              <Targets place={member} problem={member.problem} />
            </fieldset>
          ))}
          {byIds.items.map((item) => (
            <fieldset key={item.key} class="card" aria-label={say('Rules with these ids')}>
              <div class="row">
                <strong>{say('Rules with these ids')}</strong>
                <IdsInput place={item.at('ids')} />
                <IconButton icon="close" label={say('Remove')} onClick={remove(byIds, item, byIds.items.length)} />
              </div>
              <Targets place={item.at('target')} problem={item.problem} />
            </fieldset>
          ))}
          <div class="row">
            {free.length > 0 && (
              <Menu
                kind="link"
                icon="add"
                label={say('Rewrite by tag')}
                items={free.map((tag) => ({ label: tag, run: () => rewriteTag(tag) }))}
              />
            )}
            <Button kind="link" icon="add" onClick={rewriteIds}>
              {say('Rewrite by id')}
            </Button>
            <span class="grow" />
            <Button disabled={count === 0} onClick={() => resetRewrites(link)}>
              {say('Reset')}
            </Button>
          </div>
        </div>
      </details>
    </>
  );
}
