import { signal } from '@preact/signals';
import { useEffect, useLayoutEffect, useMemo } from 'preact/hooks';
import type { LogEntry } from '../../src/commands/results';
import { ALERT_LEVELS } from '../../src/rules/vocabulary';
import { Button, type Choice, Search, Select } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { OUTCOMES } from '../exchange/exchange-view';
import { capitalised } from '../form/labels';
import { Empty } from '../shell/empty';
import { route } from '../shell/route';
import { inspected, tabChoices } from '../shell/state';
import { VirtualList } from '../shell/virtual-list';
import { EntryPane } from './entry-pane';
import { exportHar } from './export-har';
import { type Filter, filtered, typeOf } from './filter';
import type { TrafficSource } from './log';
import { Recorder, reloadTab } from './recorder';
import { Headings, RequestRow } from './request-row';

const ROW_HEIGHT = 26;
const NO_FILTER: Filter = { text: '', tab: '', type: '', kind: '' };

const filter = signal(NO_FILTER);
const selectedId = signal<number | undefined>(undefined);

function narrow(change: Partial<Filter>): void {
  filter.value = { ...filter.value, ...change };
}

function select(entry?: LogEntry): void {
  if (!entry) document.querySelector<HTMLElement>('.selected .main')?.focus();
  selectedId.value = entry?.id;
}

const KINDS: Choice[] = [
  ['', say('Everything')],
  ['changed', say('Changed by a rule')],
  ...(['respond', 'edited', 'redirect', 'fail', 'pass'] as const).map(
    (outcome): Choice => [outcome, capitalised(OUTCOMES[outcome].label)],
  ),
  ['messages', say('WebSocket messages')],
  ['notes', say('With notes or output')],
  ...ALERT_LEVELS.map((level): Choice => [level, say('Alerts from {level} up', { level })]),
];

function NoTraffic({ tabId }: { tabId?: number }) {
  if (tabId === undefined) {
    return (
      <Empty
        title={say('No traffic yet')}
        text={say(
          'Requests appear here when a rule matches them. Record a tab to see all of its requests, with their bodies.',
        )}
      />
    );
  }
  return (
    <Empty title={say('No traffic yet')} text={say('This page’s requests appear here while DevTools is open.')}>
      <Button kind="primary" onClick={() => reloadTab(tabId)}>
        {say('Reload the page')}
      </Button>
    </Empty>
  );
}

export function TrafficPage({ source }: { source: TrafficSource }) {
  useEffect(source.follow, []);
  const own = inspected.value?.tabId;
  const tab = route.value.query.get('tab');
  useLayoutEffect(() => {
    if (tab) narrow({ tab });
  }, [tab]);
  const all = source.entries.value;
  const types = useMemo(() => [...new Set(all?.map(typeOf))].sort().map((type): Choice => [type, type]), [all]);
  const shown = useMemo(() => filtered(all ?? [], filter.value), [all, filter.value]);
  const selected = shown.findIndex(({ id }) => id === selectedId.value);
  const entry = shown[selected];
  return (
    <div class="column">
      <div class="toolbar">
        <Search label={say('Filter')} value={filter.value.text} onChange={(text) => narrow({ text })} />
        <Select
          aria-label={say('Type')}
          value={filter.value.type ?? ''}
          choices={[['', say('All types')], ...types]}
          onChange={(type) => narrow({ type })}
        />
        <Select
          aria-label={say('Show')}
          value={filter.value.kind}
          choices={KINDS}
          onChange={(kind) => narrow({ kind })}
        />
        {own === undefined && (
          <>
            <Select
              aria-label={say('Tab')}
              value={filter.value.tab}
              choices={tabChoices(say('All tabs'), filter.value.tab)}
              onChange={(tab) => narrow({ tab })}
            />
            <Recorder tab={filter.value.tab} />
          </>
        )}
        <Button disabled={shown.length === 0} onClick={() => exportHar(shown, source)}>
          {say('Export HAR')}
        </Button>
        <Button disabled={!all?.length} onClick={source.clear}>
          {say('Clear')}
        </Button>
      </div>
      {all?.length === 0 ? (
        <NoTraffic tabId={own} />
      ) : all && shown.length === 0 ? (
        <Empty text={say('Nothing matches the filter.')}>
          <Button onClick={() => narrow(NO_FILTER)}>{say('Show all')}</Button>
        </Empty>
      ) : (
        <div class="split">
          <div class="column requests">
            <Headings />
            <VirtualList<LogEntry>
              follows
              label={say('Requests')}
              items={shown}
              rowHeight={ROW_HEIGHT}
              keyOf={({ id }) => id}
              selected={selected}
              onSelect={select}
            >
              {(item, tabIndex) => (
                <RequestRow entry={item} tabIndex={tabIndex} isCurrent={item === entry} onClick={() => select(item)} />
              )}
            </VirtualList>
            <p class="tally help">
              {say('{shown} of {count} entries', { shown: shown.length, count: all?.length ?? 0 })}
              {!entry &&
                ` · ${say('Filter by words, or as in {examples}', { examples: 'op:GetUser  size>10k  time>500  -png' })}`}
            </p>
          </div>
          {entry && <EntryPane entry={entry} source={source} onClose={() => select()} />}
        </div>
      )}
    </div>
  );
}
