import { signal } from '@preact/signals';
import { useEffect, useLayoutEffect, useMemo } from 'preact/hooks';
import type { LogEntry } from '../../src/commands/results';
import { ALERT_LEVELS } from '../../src/rules/vocabulary';
import { Badge, Button, type Choice, Search, Select, Switch } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { LEVEL_TONES, OUTCOMES, OutcomeBadge } from '../exchange/exchange-view';
import { capitalised } from '../form/labels';
import { Empty } from '../shell/empty';
import { Menu } from '../shell/menu';
import { route } from '../shell/route';
import { tabChoices, tabs, tabTitle } from '../shell/state';
import { VirtualList } from '../shell/virtual-list';
import { EntryPane } from './entry-pane';
import { exportHar } from './export-har';
import { type Filter, filtered, highestLevel } from './filter';
import { entries, followLog } from './log';

const ROW_HEIGHT = 26;
const NO_FILTER: Filter = { text: '', tab: '', kind: '' };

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
  ...(['respond', 'edited', 'redirect', 'fail', 'pass'] as const).map(
    (outcome): Choice => [outcome, capitalised(OUTCOMES[outcome].label)],
  ),
  ['messages', say('WebSocket messages')],
  ['notes', say('With notes or output')],
  ...ALERT_LEVELS.map((level): Choice => [level, say('Alerts from {level} up', { level })]),
];

function Row({ entry, tabIndex }: { entry: LogEntry; tabIndex: number }) {
  const { id, time, method, url, status, error, outcome, rules, notes, output, engine } = entry;
  const level = highestLevel(entry);
  const [, origin, rest] = /^(?:\w+:\/\/)?([^/]*)(.*)/s.exec(url.slice(0, 500)) ?? [];
  return (
    <button
      type="button"
      class="main request"
      tabIndex={tabIndex}
      aria-current={id === selectedId.value}
      onClick={() => select(entry)}
    >
      <span class="muted extra">{new Date(time).toTimeString().slice(0, 8)}</span>
      <span class="clip">{engine === 'page' ? 'WS' : method}</span>
      <span class={error || (status ?? 0) >= 400 ? 'bad' : undefined}>{error ? '×' : status}</span>
      <span class="row">
        <span class="clip grow" title={url}>
          <span class="muted">{origin}</span>
          {rest}
        </span>
        {level && <Badge tone={LEVEL_TONES[level]}>{level}</Badge>}
        {notes.length > 0 && <Badge title={notes.join('\n')}>{say('note')}</Badge>}
        {output.length > 0 && (
          <Badge tone={output.some((line) => line.level === 'error') ? 'error' : 'plain'}>{say('script')}</Badge>
        )}
      </span>
      <span class="clip extra">{rules.join(', ')}</span>
      <span>
        <OutcomeBadge outcome={outcome} />
      </span>
    </button>
  );
}

/** A switch for the chosen tab, or else a menu of the tabs. */
function Recorder() {
  const reachable = tabs.value.filter((tab) => tab.reachable);
  const chosen = reachable.find(({ tabId }) => String(tabId) === filter.value.tab);
  if (chosen) {
    return (
      <Switch
        shown
        label={say('Record tab')}
        on={chosen.recording}
        onChange={(on) => sluice.setRecording(chosen.tabId, on)}
      />
    );
  }
  const items = reachable.map((tab) => ({
    label: tabTitle(tab),
    checked: tab.recording,
    run: () => sluice.setRecording(tab.tabId, !tab.recording),
  }));
  return items.length > 0 && <Menu icon="record" label={say('Record a tab')} items={items} />;
}

export function TrafficPage() {
  useEffect(followLog, []);
  const tab = route.value.query.get('tab');
  useLayoutEffect(() => {
    if (tab) narrow({ tab });
  }, [tab]);
  const all = entries.value;
  const shown = useMemo(() => filtered(all ?? [], filter.value), [all, filter.value]);
  const selected = shown.findIndex(({ id }) => id === selectedId.value);
  const entry = shown[selected];
  return (
    <div class="column">
      <div class="toolbar">
        <Search label={say('Filter')} value={filter.value.text} onChange={(text) => narrow({ text })} />
        <Select
          aria-label={say('Show')}
          value={filter.value.kind}
          choices={KINDS}
          onChange={(kind) => narrow({ kind })}
        />
        <Select
          aria-label={say('Tab')}
          value={filter.value.tab}
          choices={tabChoices(say('All tabs'), filter.value.tab)}
          onChange={(tab) => narrow({ tab })}
        />
        <Recorder />
        <Button disabled={shown.length === 0} onClick={() => exportHar(shown)}>
          {say('Export HAR')}
        </Button>
        <Button disabled={!all?.length} onClick={sluice.clearLog}>
          {say('Clear')}
        </Button>
      </div>
      {all?.length === 0 ? (
        <Empty
          title={say('No traffic yet')}
          text={say(
            'Requests appear here when a rule matches them. Record a tab to see all of its requests, with their bodies.',
          )}
        />
      ) : all && shown.length === 0 ? (
        <Empty text={say('Nothing fits the filter.')}>
          <Button onClick={() => narrow(NO_FILTER)}>{say('Show all')}</Button>
        </Empty>
      ) : (
        <div class="split">
          <div class="column requests">
            <div class="request heading" aria-hidden="true">
              <span class="extra">{say('Time')}</span>
              <span>{say('Method')}</span>
              <span>{say('Status')}</span>
              <span>{say('URL')}</span>
              <span class="extra">{say('Rules')}</span>
              <span>{say('Outcome')}</span>
            </div>
            <VirtualList<LogEntry>
              follows
              label={say('Requests')}
              items={shown}
              rowHeight={ROW_HEIGHT}
              keyOf={({ id }) => id}
              selected={selected}
              onSelect={select}
            >
              {(item, tabIndex) => <Row entry={item} tabIndex={tabIndex} />}
            </VirtualList>
            <p class="tally help">
              {say('{shown} of {count} entries', { shown: shown.length, count: all?.length ?? 0 })}
            </p>
          </div>
          {entry && <EntryPane entry={entry} onClose={() => select()} />}
        </div>
      )}
    </div>
  );
}
