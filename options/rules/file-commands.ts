// What can be done to a stored file as a whole.

import type { ChangeReport, RulesetSummary } from '../../src/commands/results';
import { EMPTY_RULESET, freeFileName, refusalOf } from '../../src/ui/add-rules';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { convertInPlace } from '../../src/ui/stored-rules';
import { askForName, confirm } from '../shell/dialog';
import { addressOf, go } from '../shell/route';
import { refreshStored, storedFiles } from '../shell/state';
import { tell } from '../shell/toasts';
import type { OpenFile } from './open-file';
import { withConsent } from './saving';

/** Throws unless the change was made. */
export async function insist(change: ChangeReport | Promise<ChangeReport>): Promise<ChangeReport> {
  const report = await change;
  if (!report.done) throw new Error(refusalOf(report));
  await refreshStored();
  return report;
}

function show({ ruleset }: ChangeReport): void {
  if (ruleset) go(addressOf(ruleset.id));
}

export const createRuleset = () =>
  askForName(say('New ruleset'), freeFileName('rules', storedFiles()), say('Create'), async (name) =>
    show(await insist(sluice.saveRuleset({ name: /\.\w+$/.test(name) ? name : `${name}.json`, text: EMPTY_RULESET }))),
  );

export const rename = ({ id, name }: OpenFile) =>
  askForName(say('Rename'), name, say('Rename'), async (next) => {
    const report = await withConsent((force) => sluice.renameRuleset(id, next, force));
    if (report) await insist(report);
  });

export const duplicate = async ({ id }: OpenFile) => show(await insist(sluice.duplicateRuleset(id)));

export async function remove(file: OpenFile): Promise<void> {
  const { id, name } = file;
  file.keepDraft();
  const report = await withConsent((force) => sluice.removeRuleset(id, force));
  if (!report) return;
  await insist(report);
  go('#/rules');
  tell(say('Deleted {name}.', { name }), {
    label: say('Undo'),
    run: async () => show(await insist(sluice.undoRemove(id))),
  });
}

export async function offerConversion(original: RulesetSummary, ruleId?: string): Promise<void> {
  const question = say(
    'The form edits the Sluice format. A copy of the saved {name} in that format will run in its place. The original is kept, switched off.',
    { name: original.name },
  );
  if (!(await confirm(say('Convert to edit'), question, say('Convert')))) return;
  const copy = await convertInPlace(original);
  await refreshStored();
  go(addressOf(copy.id, 'rules', ruleId === undefined ? undefined : { rule: ruleId }));
}
