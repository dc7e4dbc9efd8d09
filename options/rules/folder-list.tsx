// The linked folders, in the sidebar.
import type { FolderInfo } from '../../src/commands/results';
import { Badge } from '../../src/ui/controls';
import { reconnect } from '../../src/ui/folder-notice';
import { Icon } from '../../src/ui/icon';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { linkFolder } from '../folders/link-folder';
import { importLinked } from '../importing/start-import';
import { Menu } from '../shell/menu';
import { folders } from '../shell/state';
import { startRecipe } from './new-rule';

const FAULTS: Record<NonNullable<FolderInfo['fault']>, string> = {
  unlinked: say('not linked'),
  missing: say('missing'),
  withdrawn: say('no access'),
  noFileAccess: say('no access'),
  unsupported: say('no access'),
};

function FolderRow({ folder }: { folder: FolderInfo }) {
  const { name, path, fault } = folder;
  return (
    <li>
      <Icon name="folder" />
      <div class="grow" title={path}>
        <div class="clip">{name}</div>
        {fault ? <Badge tone="warning">{FAULTS[fault]}</Badge> : <div class="help clip">{path}</div>}
      </div>
      <Menu
        icon="more"
        isCompact
        label={say('Folder {name}', { name })}
        items={[
          fault === 'withdrawn' && { label: say('Reconnect'), run: () => reconnect(folder) },
          !fault && { label: say('Serve it…'), run: () => startRecipe('serve', { source: `${name}/` }) },
          !fault && { label: say('Switch on a rule file…'), run: () => importLinked(name) },
          { label: say('Link a folder under this name…'), run: () => linkFolder({ name }) },
          fault !== 'unlinked' && { label: say('Unlink'), isApart: true, run: () => sluice.unlinkFolder(name) },
        ]}
      />
    </li>
  );
}

export const FolderList = () => (
  <>
    {folders().length > 0 && <h2>{say('Linked folders')}</h2>}
    <ul class="folders" aria-label={say('Linked folders')}>
      {folders().map((folder) => (
        <FolderRow key={folder.name} folder={folder} />
      ))}
    </ul>
  </>
);
