import { useState } from 'preact/hooks';
import { Button } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { STAGE_NAMES } from '../exchange/exchange-view';
import { startRecipe } from '../rules/new-rule';
import { Empty } from '../shell/empty';
import { paused } from '../shell/state';
import { VirtualList } from '../shell/virtual-list';
import { Breakpoints } from './breakpoints';
import { Countdown } from './countdown';
import { HeldForm, typedFor } from './held-form';

function Waiting() {
  const [chosen, choose] = useState<string>();
  const all = paused.value;
  for (const id of typedFor.keys()) if (!all.some((held) => held.id === id)) typedFor.delete(id);
  const current = all.find(({ id }) => id === chosen) ?? all[0];
  if (!current) {
    return (
      <Empty
        title={say('Nothing is paused')}
        text={say(
          'A rule that pauses holds requests, responses or messages here until you edit and resume, answer or abort them.',
        )}
      >
        <Button kind="primary" icon="pause" onClick={() => startRecipe('pause')}>
          {say('Pause and edit')}
        </Button>
      </Empty>
    );
  }
  return (
    <div class="split narrow-list">
      <div class="column">
        <div class="toolbar">
          <h2 class="grow">{say('{count} waiting', { count: all.length })}</h2>
          <Button onClick={sluice.releaseAll}>{say('Release all')}</Button>
        </div>
        <VirtualList
          label={say('Held requests')}
          items={all}
          rowHeight={52}
          keyOf={({ id }) => id}
          selected={all.indexOf(current)}
          onSelect={({ id }) => choose(id)}
        >
          {(held, tabIndex) => (
            <button
              type="button"
              class="main entry"
              tabIndex={tabIndex}
              aria-current={held === current}
              onClick={() => choose(held.id)}
            >
              <span class="mono clip" title={held.url}>
                <strong>{held.stage === 'message' ? 'WS' : held.method}</strong>{' '}
                {held.url.replace(/^\w+:\/\/[^/]*/, '')}
              </span>
              <span class="row">
                <span class="help grow clip">
                  {STAGE_NAMES[held.stage]} {held.message.event?.number ?? held.status}
                </span>
                <Countdown held={held} />
              </span>
            </button>
          )}
        </VirtualList>
      </div>
      <HeldForm key={current.id} held={current} />
    </div>
  );
}

export const PausedPage = () => (
  <div class="column">
    <Breakpoints />
    <Waiting />
  </div>
);
