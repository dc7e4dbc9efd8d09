import { useLayoutEffect } from 'preact/hooks';
import type { RulesetSummary } from '../../src/commands/results';
import { Badge, Button, Switch } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { sizeText } from '../exchange/message-text';
import { importItems, pickAndImport } from '../importing/start-import';
import { Empty } from '../shell/empty';
import { Menu } from '../shell/menu';
import { reorderable } from '../shell/reorder';
import { addressOf, route } from '../shell/route';
import { refreshStored, rulesets, stored, storedFiles } from '../shell/state';
import { FORMAT_NAMES, ruleCount } from './back-end';
import { createRuleset } from './file-commands';
import { FileView } from './file-view';
import { FolderList } from './folder-list';
import { RecipeGrid, recipeItems } from './new-rule';
import { open, openFile } from './open-file';

async function moveRuleset(from: number, to: number): Promise<void> {
  const ids = rulesets().map(({ id }) => id);
  if (ids[to] === undefined) return;
  const focused = document.activeElement as HTMLElement | null;
  await sluice.reorderRulesets(ids.toSpliced(from, 1).toSpliced(to, 0, ...ids.slice(from, from + 1)));
  await refreshStored();
  requestAnimationFrame(() => focused?.focus());
}

/** Where the name does not fit, its folders give way first. */
function FileName({ name }: { name: string }) {
  const at = name.lastIndexOf('/') + 1;
  return (
    <span class="file-name">
      {at > 0 && <span class="clip muted folder">{name.slice(0, at)}</span>}
      <span class="clip">{name.slice(at)}</span>
    </span>
  );
}

function RulesetRow({ ruleset, index, isCurrent }: { ruleset: RulesetSummary; index: number; isCurrent: boolean }) {
  const { id, name, on, onInTabs, format, damaged } = ruleset;
  return (
    <li class={isCurrent ? 'selected' : undefined} {...reorderable('rulesets', index, moveRuleset)}>
      <Switch label={say('Ruleset {name}', { name })} on={on} onChange={(next) => sluice.setRuleset(id, next)} />
      <a
        class="grow"
        href={addressOf(id)}
        aria-current={isCurrent ? 'page' : undefined}
        draggable={false}
        title={name}
        aria-label={name}
      >
        <FileName name={name} />
        <span class="help clip">
          {damaged ? <Badge tone="error">{say('damaged')}</Badge> : ruleCount(ruleset.ruleCount)}
          {ruleset.stale && (
            <>
              {' '}
              <Badge tone="warning">{say('out of date')}</Badge>
            </>
          )}
          {format !== 'sluice' && ` · ${FORMAT_NAMES[format]}`}
          {ruleset.linked && ` · ${say('linked')}`}
          {!on && onInTabs.length > 0 && ` · ${say('in some tabs')}`}
        </span>
      </a>
      {rulesets().length > 1 && (
        <Menu
          icon="more"
          isCompact
          label={say('Order of {name}', { name })}
          items={[
            index > 0 && { label: say('Move up'), hint: 'Alt+↑', run: () => moveRuleset(index, index - 1) },
            index < rulesets().length - 1 && {
              label: say('Move down'),
              hint: 'Alt+↓',
              run: () => moveRuleset(index, index + 1),
            },
          ]}
        />
      )}
    </li>
  );
}

function Sidebar({ currentId }: { currentId?: string }) {
  const dataFiles = stored.value?.dataFiles ?? [];
  return (
    <nav class="sidebar" aria-label={say('Rulesets')}>
      <div class="toolbar">
        <Menu
          kind="primary"
          icon="add"
          label={say('New')}
          items={[...recipeItems(), { label: say('Empty ruleset'), icon: 'add', isApart: true, run: createRuleset }]}
        />
        <Menu icon="import" label={say('Import')} items={importItems()} />
      </div>
      <div class="files">
        <h2>{say('Rulesets, in running order')}</h2>
        {rulesets().length === 0 && <p class="help">{say('None yet.')}</p>}
        <ul aria-label={say('Rulesets')}>
          {rulesets().map((ruleset, index) => (
            <RulesetRow key={ruleset.id} ruleset={ruleset} index={index} isCurrent={ruleset.id === currentId} />
          ))}
        </ul>
        <FolderList />
        {dataFiles.length > 0 && <h2>{say('Data files and scripts')}</h2>}
        <ul aria-label={say('Data files and scripts')}>
          {dataFiles.map(({ id, name, size }) => (
            <li key={id} class={id === currentId ? 'selected' : undefined}>
              <a
                class="grow"
                href={addressOf(id, 'source')}
                aria-current={id === currentId ? 'page' : undefined}
                title={name}
                aria-label={name}
              >
                <FileName name={name} />
                <span class="help">{sizeText(size)}</span>
              </a>
            </li>
          ))}
        </ul>
      </div>
    </nav>
  );
}

const Welcome = () => (
  <Empty
    title={say('What should happen to your requests?')}
    text={say('Pick a recipe. It takes a URL and a few seconds.')}
  >
    <RecipeGrid />
    <p class="muted">
      {say('Have rules already? Drop an export of Requestly, ModHeader or another tool here, or a HAR file.')}
    </p>
    <Button icon="import" onClick={() => pickAndImport('several')}>
      {say('Import files')}
    </Button>
  </Empty>
);

export function RulesPage() {
  const files = storedFiles();
  const known = (id: string | undefined) => files.find((file) => file.id === id)?.id;
  const id = known(route.value.id) ?? known(openFile.value?.id) ?? files[0]?.id;
  useLayoutEffect(() => open(id), [id]);
  const file = openFile.value;
  if (!stored.value) return null;
  return (
    <>
      <Sidebar currentId={id} />
      {id === undefined ? <Welcome /> : file?.id === id && <FileView key={id} file={file} />}
    </>
  );
}
