// What can be done to a stored file as a whole.
import type { ChangeReport, RulesetSummary } from '../../src/commands/results';
import { decodeBase64 } from '../../src/http/base64';
import { EMPTY_RULESET, freeFileName, refusalOf } from '../../src/ui/add-rules';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { askForName, confirm } from '../shell/dialog';
import { download } from '../shell/files';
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

export async function exportFile({ id, name, ruleset }: OpenFile): Promise<void> {
  const [file] = ruleset ? [await sluice.exportRuleset(id)] : await sluice.readFiles([name]);
  if (file) download(file.name, 'text' in file ? file.text : (decodeBase64(file.base64) ?? ''));
}

export async function exportConverted({ id }: OpenFile): Promise<void> {
  const { name, text } = await sluice.convertRuleset(id);
  download(name, text);
}

/** The copy takes the original's place in the order, and its switches. */
export async function offerConversion(original: RulesetSummary, ruleId?: string): Promise<void> {
  const question = say(
    'The form edits the Sluice format. A copy of the saved {name} in that format will run in its place. The original is kept, switched off.',
    { name: original.name },
  );
  if (!(await confirm(say('Convert to edit'), question, say('Convert')))) return;
  const { name, text } = await sluice.convertRuleset(original.id);
  const free = freeFileName(name.replace(/\.json$/, ''), storedFiles());
  const { ruleset: copy } = await insist(sluice.saveRuleset({ name: free, text, on: false }));
  if (!copy) return;
  const others = (await sluice.summaries()).map(({ id }) => id).filter((id) => id !== copy.id);
  await sluice.reorderRulesets(others.flatMap((id) => (id === original.id ? [copy.id, id] : id)));
  const tabs = await sluice.tabs();
  await sluice.setRuleset(copy.id, original.on);
  await sluice.setRuleset(original.id, false);
  for (const { tabId, rulesets } of tabs) {
    const { on = original.on } = rulesets.find(({ id }) => id === original.id) ?? {};
    if (on === original.on) continue;
    await sluice.setRuleset(copy.id, on, tabId);
    await sluice.setRuleset(original.id, false, tabId);
  }
  go(addressOf(copy.id, 'rules', ruleId === undefined ? undefined : { rule: ruleId }));
}
