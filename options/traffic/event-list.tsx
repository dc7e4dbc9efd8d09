// The events of a stream, as they come.
import type { LogDetail, LoggedEvent, LoggedStream } from '../../src/commands/results';
import { brief } from '../../src/rules/actions/definition';
import { Badge, Button } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { OutcomeBadge } from '../exchange/exchange-view';
import { usePages } from '../shell/pages';
import { askWhy } from '../tester/question';

const LONGEST = 2000;

const ENDS: Record<NonNullable<LoggedStream['end']>, string> = {
  close: say('The stream has ended.'),
  hang: say('The stream stays open, and sends no more.'),
  error: say('The stream broke off.'),
  cancelled: say('The page stopped reading.'),
};

function EventRow({ event, onAsk }: { event: LoggedEvent; onAsk?(): void }) {
  const { atMs, data, edited, outcome, rules, number } = event;
  return (
    <li>
      <span class="help">{(atMs / 1000).toFixed(3)} s</span>
      <div class="mono">
        {event.event && <strong>{event.event} </strong>}
        {outcome === 'fail' || edited !== undefined ? <del>{brief(data, LONGEST)}</del> : brief(data, LONGEST)}
        {edited !== undefined && <ins>{brief(edited, LONGEST)}</ins>}
      </div>
      <span class="row" title={rules.join(', ')}>
        {outcome === 'fail' ? (
          <Badge tone="error">{say('dropped')}</Badge>
        ) : (
          rules.length > 0 && <OutcomeBadge outcome={outcome} isMatched />
        )}
        {onAsk && (
          <Button kind="link" onClick={onAsk}>
            {say('Why?')}
            <span class="unseen"> #{number}</span>
          </Button>
        )}
      </span>
    </li>
  );
}

export function EventList({ detail, stream }: { detail: LogDetail; stream: LoggedStream }) {
  const { events, end, format } = stream;
  const newestFirst = events.toReversed();
  const [shown, more] = usePages(newestFirst, 100);
  const count = events.at(-1)?.number ?? 0;
  const canAsk = format !== 'text' && detail.outcome !== 'respond';
  return (
    <section class="stack" aria-label={say('Events')}>
      <div class="row">
        <h3>{say('Events')}</h3>
        <span class="help">
          {count > shown.length && say('The last {shown} of {count}.', { shown: shown.length, count })}{' '}
          {end ? ENDS[end] : say('The stream is open.')}
        </span>
      </div>
      {more}
      <ol class="events">
        {shown.toReversed().map((event) => (
          <EventRow key={event.number} event={event} onAsk={canAsk ? () => askWhy(detail, event) : undefined} />
        ))}
      </ol>
    </section>
  );
}
