// What stands between this tab and the user's own code.
import type { FolderInfo, TabStatus } from '../src/commands/results';
import { Button, Notice } from '../src/ui/controls';
import { FolderNotice, reconnect } from '../src/ui/folder-notice';
import { say, sayReport } from '../src/ui/say';
import { sluice, useLive } from '../src/ui/sluice';
import { openRuleset } from './workbench';

const show = ({ usedBy: [id = ''] }: FolderInfo) => openRuleset(id);

/** Unless it is allowed on every visit, access lasts only while a page of Sluice is open, and this one is about to close. */
const reconnectAndShow = (folder: FolderInfo) => reconnect(folder).then(() => show(folder));

export function LocalNotices({ status: { rulesets, remadeBy } }: { status: TabStatus }) {
  const [folders = [], summaries = []] =
    useLive(['rulesets'], () => Promise.all([sluice.folders(), sluice.summaries()])) ?? [];
  const runsHere = (id: string) => rulesets.some((one) => one.id === id && one.on && one.fitsSite);
  const faulty = folders.filter(({ fault, usedBy }) => fault && usedBy.some(runsHere));
  const stale = summaries.filter(
    ({ id, stale }) => stale && runsHere(id) && !faulty.some(({ usedBy }) => usedBy.includes(id)),
  );
  return (
    <>
      {faulty.map((folder) => (
        <FolderNotice key={folder.name} folder={folder} onReconnect={reconnectAndShow} onLink={() => show(folder)} />
      ))}
      {stale.map(({ id, stale = '' }) => (
        <Notice key={id} tone="warning" actions={<Button onClick={() => openRuleset(id)}>{say('Show')}</Button>}>
          <strong>{say('The last good rules stay in force.')}</strong> {sayReport(stale)}
        </Notice>
      ))}
      {remadeBy && (
        <Notice tone="warning">
          {say(
            'The rule {rule} replaced this local page or its worker. That stops hot reload, and can stop its scripts. To add code, inject a script or a style instead.',
            { rule: remadeBy },
          )}
        </Notice>
      )}
    </>
  );
}
