import { useState } from 'preact/hooks';
import { LIMITS } from '../../src/rules/limits';
import { Badge, Button } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice, useLive } from '../../src/ui/sluice';
import { DiffView } from '../exchange/diff-view';
import { sizeText } from '../exchange/message-text';
import { Empty } from '../shell/empty';
import { tell } from '../shell/toasts';
import { VirtualList } from '../shell/virtual-list';
import type { OpenFile } from './open-file';
import { save } from './saving';

function VersionPane({ file, revision }: { file: OpenFile; revision: number }) {
  const version = useLive([], () => sluice.readVersion(file.id, revision), revision);
  if (!version) return <section class="pane" />;
  const isSame = version.text === file.text.value;
  const restore = async () => {
    const before = file.text.value;
    const put = (text: string) => {
      file.replace(text);
      return save(file);
    };
    const isSaved = await put(version.text);
    const text = isSaved
      ? say('Restored version {revision}.', { revision })
      : say('Version {revision} is in the editor, not saved.', { revision });
    tell(text, { label: say('Undo'), run: () => put(before) });
  };
  return (
    <section class="pane" aria-label={say('Version {revision}', { revision })}>
      <div class="pane-head row">
        <p class="grow">
          {isSame ? say('This is the text that you have now.') : say('Restoring it would make these changes.')}
        </p>
        <Button kind="primary" disabled={isSame} onClick={restore}>
          {say('Restore')}
        </Button>
      </div>
      <div class="padded">
        <DiffView label={say('Differences')} before={file.text.value} after={version.text} />
      </div>
    </section>
  );
}

export function HistoryView({ file }: { file: OpenFile }) {
  const versions = useLive(['rulesets'], () => sluice.history(file.id).catch(() => []), file.id);
  const [chosen, choose] = useState<number>();
  if (!versions) return null;
  const revision = (versions.find((version) => version.revision === chosen) ?? versions[1] ?? versions[0])?.revision;
  if (revision === undefined)
    return <Empty text={say('The last {count} saves are kept here.', { count: LIMITS.versions })} />;
  return (
    <div class="split narrow-list">
      <div class="column">
        <VirtualList
          label={say('Versions')}
          items={versions}
          rowHeight={48}
          keyOf={(version) => version.revision}
          selected={versions.findIndex((version) => version.revision === revision)}
          onSelect={(version) => choose(version.revision)}
        >
          {(version, tabIndex) => (
            <button
              type="button"
              class="main entry"
              tabIndex={tabIndex}
              aria-current={version.revision === revision}
              onClick={() => choose(version.revision)}
            >
              <span class="row">
                <strong class="grow">{say('Version {revision}', { revision: version.revision })}</strong>
                {version.revision === file.summary.value?.revision && <Badge tone="good">{say('saved now')}</Badge>}
              </span>
              <span class="help clip">
                {new Date(version.savedAt).toLocaleString(document.documentElement.lang)} · {sizeText(version.size)}
              </span>
            </button>
          )}
        </VirtualList>
      </div>
      <VersionPane file={file} revision={revision} />
    </div>
  );
}
