// Saving, with the questions that it can raise.
import type { ChangeReport } from '../../src/commands/results';
import { Button } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { DiffView } from '../exchange/diff-view';
import { unfinished } from '../form/inputs';
import type { Change } from '../form/place';
import { confirm, showDialog } from '../shell/dialog';
import { tell, tellFailure } from '../shell/toasts';
import type { OpenFile } from './open-file';
import { ProblemList } from './problem-list';

/** Makes a change, and asks first if it would break a ruleset that depends on the file. Undefined if the user backs out. */
export async function withConsent(attempt: (force: boolean) => Promise<ChangeReport | undefined>) {
  const report = await attempt(false);
  if (!report || report.done || report.breaks.length === 0) return report;
  const body = (
    <>
      <p>{say('These rulesets depend on this file, and would stop working:')}</p>
      {report.breaks.map(({ name, problems }) => (
        <div key={name}>
          <h3>{name}</h3>
          <ProblemList problems={problems} />
        </div>
      ))}
    </>
  );
  return (await confirm(say('This would break other rulesets'), body, say('Go ahead anyway'), true)) && attempt(true);
}

export async function discard(file: OpenFile): Promise<void> {
  const text = file.text.value;
  file.startFrom(await file.readStored());
  tell(say('Your edits were discarded.'), { label: say('Undo'), run: () => file.replace(text) });
}

export async function settleConflict(file: OpenFile): Promise<void> {
  const theirs = await file.readStored();
  const choice = await showDialog<'mine' | 'theirs'>(
    say('This file was changed elsewhere'),
    (close) => (
      <div class="stack">
        <p>{say('Saving yours would make these changes to the saved version, which stays in the history.')}</p>
        <DiffView label={say('Differences')} before={theirs.text} after={file.text.value} />
        <div class="buttons">
          <Button onClick={close}>{say('Cancel')}</Button>
          <Button onClick={() => close('theirs')}>{say('Take the saved version')}</Button>
          <Button kind="primary" onClick={() => close('mine')}>
            {say('Save mine')}
          </Button>
        </div>
      </div>
    ),
    true,
  );
  if (choice === 'theirs') await discard(file);
  else if (choice) await save(file, theirs.revision);
}

export async function save(file: OpenFile, baseRevision?: number): Promise<boolean> {
  if (unfinished.value > 0) {
    tellFailure(say('Not saved: an input is marked as unfinished.'));
    return false;
  }
  if (!file.isDirty.value) return true;
  const report = await withConsent((force) =>
    file.save(baseRevision === undefined ? { force } : { force, baseRevision }),
  );
  if (report?.conflict !== undefined) await settleConflict(file);
  return Boolean(report?.done);
}

/** For switches and the like, which act at once unless that would also save edits that the user has not finished. */
export async function apply(file: OpenFile, change: Change, rule?: number): Promise<void> {
  const isClean = !file.isDirty.value || file.saves.value > 0;
  file.edit(change, rule);
  if (isClean && unfinished.value === 0) await withConsent((force) => file.save({ force }));
}
