// One stored file: its name, whether it is saved, and its views.

import { isError } from '../../src/rules/problem';
import { Badge, Button, Notice } from '../../src/ui/controls';
import { EverywhereNotice } from '../../src/ui/everywhere-notice';
import { FolderNotice, reconnect } from '../../src/ui/folder-notice';
import { say, sayReport } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { sizeText } from '../exchange/message-text';
import { linkFolder } from '../folders/link-folder';
import { unfinished } from '../form/inputs';
import { Empty } from '../shell/empty';
import { Menu } from '../shell/menu';
import { addressOf, go, route } from '../shell/route';
import { folders } from '../shell/state';
import { FORMAT_NAMES } from './back-end';
import { exportFile } from './exporting';
import { duplicate, remove, rename } from './file-commands';
import { HistoryView } from './history-view';
import { InheritanceView } from './inheritance-view';
import type { OpenFile } from './open-file';
import { ProfilesView } from './profiles-view';
import { PropertiesView } from './properties-view';
import { RulesView } from './rules-view';
import { discard, save, settleConflict } from './saving';
import { SitesView } from './sites-view';
import { SourceView } from './source-view';

const VIEWS = [
  { id: 'rules', label: say('Rules'), View: RulesView },
  { id: 'profiles', label: say('Profiles'), View: ProfilesView },
  { id: 'sites', label: say('Sites'), View: SitesView },
  { id: 'source', label: say('Source'), View: SourceView },
  { id: 'inheritance', label: say('Inheritance'), View: InheritanceView },
  { id: 'properties', label: say('Properties'), View: PropertiesView },
  { id: 'history', label: say('History'), View: HistoryView },
];

const FOLDED = ['inheritance', 'properties', 'history'];

function viewsOf({ ruleset, summary }: OpenFile) {
  if (ruleset?.isHuge) return VIEWS.filter(({ id }) => id === 'sites' || id === 'properties');
  if (ruleset)
    return VIEWS.filter(({ id }) => id !== 'inheritance' || ruleset.format === 'sluice' || ruleset.format === 'waf');
  const isText = summary.value && 'isText' in summary.value && summary.value.isText;
  return isText ? VIEWS.filter(({ id }) => id === 'source' || id === 'history') : [];
}

function Head({ file }: { file: OpenFile }) {
  const { ruleset, name } = file;
  const isDirty = file.isDirty.value || unfinished.value > 0;
  const state = file.saves.value > 0 ? say('Saving…') : isDirty ? say('Unsaved changes') : say('Saved');
  return (
    <div class="file-head row">
      <h2 class="clip" title={name}>
        {name}
      </h2>
      <Badge>{ruleset ? FORMAT_NAMES[ruleset.format] : say('data')}</Badge>
      {(ruleset?.profiles?.length ?? 0) > 1 && (
        <Badge tone="accent" title={say('In force')}>
          {ruleset?.profile}
        </Badge>
      )}
      {ruleset?.sites && <span class="muted clip">{ruleset.sites.join(', ')}</span>}
      <span class="grow" />
      <span role="status" class={isDirty ? 'state unsaved' : 'state'}>
        {file.base.value && state}
      </span>
      {isDirty && <Button onClick={() => discard(file)}>{say('Discard')}</Button>}
      <Button kind="primary" title="Ctrl+S" disabled={!isDirty} onClick={() => save(file)}>
        {say('Save')}
      </Button>
      <Menu
        icon="more"
        isCompact
        label={say('File options')}
        items={[
          !file.summary.value?.linked && { label: say('Rename'), run: () => rename(file) },
          ruleset && { label: say('Duplicate'), run: () => duplicate(file) },
          { label: say('Export'), run: () => exportFile(file) },
          ruleset &&
            !ruleset.damaged && { label: say('Export in the Sluice format'), run: () => exportFile(file, true) },
          { label: say('Delete'), isApart: true, run: () => remove(file) },
        ]}
      />
    </div>
  );
}

function Notices({ file }: { file: OpenFile }) {
  const { ruleset, failure, isFromDraft, isBehind, isDirty, summary } = file;
  const usedBy = summary.value && 'usedBy' in summary.value ? summary.value.usedBy : undefined;
  const faulty = folders().filter(({ fault, usedBy }) => fault && usedBy.includes(file.id));
  return (
    <div class="notices">
      {failure.value && (
        <Notice tone="error">
          {isDirty.value && <strong>{say('Not saved.')} </strong>}
          {failure.value.slice(0, 400)}
        </Notice>
      )}
      {ruleset?.damaged && (
        <Notice tone="error" actions={<Button onClick={() => exportFile(file)}>{say('Export')}</Button>}>
          <strong>{say('This ruleset does not load, so its rules do not run.')}</strong> {sayReport(ruleset.damaged)}
        </Notice>
      )}
      {faulty.map((folder) => (
        <FolderNotice
          key={folder.name}
          folder={folder}
          onReconnect={reconnect}
          onLink={(name) => linkFolder({ name })}
        />
      ))}
      {ruleset?.stale && faulty.length === 0 && (
        <Notice tone="warning" actions={<Button onClick={sluice.rereadLinkedFiles}>{say('Read again')}</Button>}>
          <strong>{say('The last good rules stay in force.')}</strong> {sayReport(ruleset.stale)}
        </Notice>
      )}
      {ruleset?.isHuge && (
        <Notice>{say('This recording is too large to show here. Its rules run, and the tester explains them.')}</Notice>
      )}
      {summary.value?.linked && (
        <Notice>{say('This file is read from a linked folder. Change it in your editor, and reload the page.')}</Notice>
      )}
      {isBehind.value && isDirty.value && (
        <Notice tone="warning" actions={<Button onClick={() => settleConflict(file)}>{say('Compare')}</Button>}>
          {say('This file was changed elsewhere while you were editing it.')}
        </Notice>
      )}
      {isFromDraft.value && isDirty.value && (
        <Notice tone="accent">{say('Your unsaved edits from last time are back.')}</Notice>
      )}
      {ruleset && !ruleset.on && !ruleset.damaged && (
        <Notice
          actions={<Button onClick={() => sluice.setRuleset(file.id, true)}>{say('Switch on in all tabs')}</Button>}
        >
          {ruleset.onInTabs.length > 0
            ? say('This ruleset is on only in chosen tabs.')
            : say('This ruleset is switched off.')}
        </Notice>
      )}
      {ruleset?.attachesEverywhere && ['rules', 'sites'].includes(route.value.view ?? 'rules') && (
        <EverywhereNotice
          ruleset={ruleset}
          choose={
            route.value.view !== 'sites' && (
              <Button onClick={() => go(addressOf(file.id, 'sites'))}>{say('Choose sites')}</Button>
            )
          }
        />
      )}
      {usedBy && (
        <Notice>
          {usedBy.length > 0
            ? say('Used by {names}.', { names: usedBy.join(', ') })
            : say('No ruleset uses this file.')}
        </Notice>
      )}
    </div>
  );
}

function ProblemCount({ file }: { file: OpenFile }) {
  const problems = file.checked.value?.problems ?? [];
  if (problems.length === 0) return null;
  return (
    <a href={addressOf(file.id, 'source')} class="count">
      <Badge tone={problems.some(isError) ? 'error' : 'warning'}>
        {problems.length === 1 ? say('1 problem') : say('{count} problems', { count: problems.length })}
      </Badge>
    </a>
  );
}

export function FileView({ file }: { file: OpenFile }) {
  const views = viewsOf(file);
  const current = views.find(({ id }) => id === route.value.view) ?? views[0];
  const summary = file.summary.value;
  const folded = views.length > 2 ? views.filter((view) => FOLDED.includes(view.id) && view !== current) : [];
  return (
    <div class="column">
      <Head file={file} />
      <nav class="tabs under" aria-label={say('Views of this file')}>
        {views
          .filter((view) => !folded.includes(view))
          .map(({ id, label }) => (
            <a key={id} href={addressOf(file.id, id)} aria-current={id === current?.id ? 'page' : undefined}>
              {label}
            </a>
          ))}
        {folded.length > 0 && (
          <Menu
            kind="link"
            icon="down"
            label={say('More')}
            items={folded.map(({ id, label }) => ({ label, run: () => go(addressOf(file.id, id)) }))}
          />
        )}
        <ProblemCount file={file} />
      </nav>
      <Notices file={file} />
      {current && file.base.value && <current.View file={file} />}
      {!current && summary && 'size' in summary && (
        <Empty
          text={say('This file is not text ({size}). Import another of the same name to replace it.', {
            size: sizeText(summary.size),
          })}
        />
      )}
    </div>
  );
}
