import type { LogEntry } from '../../src/commands/results';
import { brief } from '../../src/rules/actions/definition';
import { Badge } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { LEVEL_TONES, OutcomeBadge } from '../exchange/exchange-view';
import { sizeText } from '../exchange/message-text';
import { highestLevel, isSocketMessage, typeOf } from './filter';

export const durationText = (ms: number): string =>
  ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;

export const Headings = () => (
  <div class="request heading" aria-hidden="true">
    <span class="extra">{say('Time')}</span>
    <span>{say('Method')}</span>
    <span>{say('Status')}</span>
    <span>{say('URL')}</span>
    <span class="measure">{say('Type')}</span>
    <span class="measure number">{say('Size')}</span>
    <span class="measure number">{say('Duration')}</span>
    <span class="extra">{say('Rules')}</span>
    <span>{say('Outcome')}</span>
  </div>
);

export function RequestRow({
  entry,
  tabIndex,
  isCurrent,
  onClick,
}: {
  entry: LogEntry;
  tabIndex: number;
  isCurrent: boolean;
  onClick(): void;
}) {
  const { time, method, url, status, error, outcome, hits, notes, output, size, durationMs, operation } = entry;
  const level = highestLevel(entry);
  const [, origin, rest] = /^(?:\w+:\/\/)?([^/]*)(.*)/s.exec(url.slice(0, 500)) ?? [];
  return (
    <button type="button" class="main request" tabIndex={tabIndex} aria-current={isCurrent} onClick={onClick}>
      <span class="muted extra">{new Date(time).toTimeString().slice(0, 8)}</span>
      <span class="clip">{isSocketMessage(entry) ? 'WS' : method}</span>
      <span class={error || (status ?? 0) >= 400 ? 'bad' : undefined}>{error ? '×' : status}</span>
      <span class="row">
        <span class="address grow" title={url}>
          <span class="origin clip muted">{origin}</span>
          <span class="clip">{rest}</span>
        </span>
        {operation && <Badge title={say('GraphQL operation')}>{brief(operation, 30)}</Badge>}
        {level && <Badge tone={LEVEL_TONES[level]}>{level}</Badge>}
        {notes.length > 0 && <Badge title={notes.join('\n')}>{say('note')}</Badge>}
        {output.length > 0 && (
          <Badge tone={output.some((line) => line.level === 'error') ? 'error' : 'plain'}>{say('script')}</Badge>
        )}
      </span>
      <span class="clip muted measure">{typeOf(entry)}</span>
      <span class="muted measure number">{size !== undefined && sizeText(size)}</span>
      <span class="muted measure number">{durationMs !== undefined && durationText(durationMs)}</span>
      <span class="clip extra">{[...new Set(hits.map(({ id, name }) => name ?? id))].join(', ')}</span>
      <span>{(outcome !== 'pass' || hits.length > 0) && <OutcomeBadge outcome={outcome} isMatched />}</span>
    </button>
  );
}
