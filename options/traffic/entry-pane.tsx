import type { LogEntry } from '../../src/commands/results';
import { IconButton } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { useLive } from '../../src/ui/sluice';
import { ExchangeView, OutcomeBadge, RuleLink } from '../exchange/exchange-view';
import { sizeText } from '../exchange/message-text';
import { BackEnd } from '../rules/back-end';
import { inspected, tabs } from '../shell/state';
import { EntryActions } from './entry-actions';
import { EventList } from './event-list';
import { typeOf } from './filter';
import type { TrafficSource } from './log';
import { durationText } from './request-row';

export function EntryPane({ entry, source, onClose }: { entry: LogEntry; source: TrafficSource; onClose(): void }) {
  const { id, version, method, url, outcome, status, error, durationMs, size, operation, engine, tabId } = entry;
  const detail = useLive([], async () => (await source.detailsOf([id]))[0], `${id} ${version} ${entry.size}`);
  const hits = [...new Map(entry.hits.map((hit) => [`${hit.rulesetId}/${hit.id}`, hit]))];
  const tab = tabId < 0 ? say('service worker') : tabs.value.find((status) => status.tabId === tabId)?.title;
  const facts = [
    error ?? status,
    typeOf(entry),
    operation,
    size !== undefined && sizeText(size),
    durationMs !== undefined && durationText(durationMs),
    !inspected.value && tab,
  ];
  return (
    <section class="pane" aria-label={say('Log entry')}>
      <div class="pane-head stack">
        <div class="row top">
          <p class="grow mono lead">
            <strong>{method}</strong> {url}
          </p>
          <IconButton icon="close" label={say('Close')} onClick={onClose} />
        </div>
        <div class="row">
          <OutcomeBadge outcome={outcome} isMatched={hits.length > 0} />
          {hits.length > 0 && <BackEnd placement={{ engine }} />}
          <span class="help">{facts.filter(Boolean).join(' · ')}</span>
        </div>
        {detail && <EntryActions detail={detail} />}
      </div>
      <div class="padded sections">
        <section class="stack">
          <h3>{say('Matched rules')}</h3>
          {hits.length === 0 && <p class="muted">{say('No rule matched.')}</p>}
          <ul>
            {hits.map(([key, hit]) => (
              <li key={key}>
                <RuleLink {...hit} />
              </li>
            ))}
          </ul>
        </section>
        {detail?.stream && <EventList detail={detail} stream={detail.stream} />}
        {detail && <ExchangeView key={id} {...detail} />}
      </div>
    </section>
  );
}
