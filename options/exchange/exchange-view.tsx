// What the rules did to one exchange. The log and the tester show it alike.
import { useMemo } from 'preact/hooks';
import type { LogEntry } from '../../src/commands/results';
import type { Explanation } from '../../src/engine/explain';
import type { Snapshot } from '../../src/engine/snapshot';
import { type AlertLevel, MESSAGE_STAGES } from '../../src/rules/vocabulary';
import { Badge, Notice, type Tone } from '../../src/ui/controls';
import { say, sayReport } from '../../src/ui/say';
import { addressOf } from '../shell/route';
import { nameOf } from '../shell/state';
import { DiffView } from './diff-view';
import { messageText } from './message-text';

type Outcome = LogEntry['outcome'] | Explanation['outcome'];

export const OUTCOMES: Record<Outcome, { label: string; tone: Tone }> = {
  pending: { label: say('pending'), tone: 'plain' },
  pass: { label: say('unchanged'), tone: 'plain' },
  edited: { label: say('edited'), tone: 'accent' },
  redirect: { label: say('redirected'), tone: 'accent' },
  respond: { label: say('mocked'), tone: 'good' },
  fail: { label: say('failed'), tone: 'error' },
  cancelled: { label: say('cancelled'), tone: 'plain' },
  pause: { label: say('paused'), tone: 'warning' },
};

/** A rule can match and leave no mark, as a delay does. */
export function OutcomeBadge({ outcome, isMatched }: { outcome: Outcome; isMatched: boolean }) {
  const { tone, label } =
    outcome === 'pass' && isMatched ? { tone: 'accent' as const, label: say('matched') } : OUTCOMES[outcome];
  return <Badge tone={tone}>{label}</Badge>;
}

export const STAGE_NAMES = {
  request: say('Request'),
  response: say('Response'),
  message: say('WebSocket message'),
  event: say('Stream event'),
};

export const LEVEL_TONES: Record<AlertLevel, Tone> = {
  INFO: 'plain',
  LOW: 'accent',
  MEDIUM: 'warning',
  HIGH: 'error',
  CRITICAL: 'error',
};

export const RuleLink = ({ rulesetId, id, name }: { rulesetId: string; id: string; name?: string }) => (
  <span class="rule-link">
    <a href={addressOf(rulesetId, 'rules', { rule: id })}>{name ?? id}</a> <span class="help">{nameOf(rulesetId)}</span>
  </span>
);

function Message(props: { title: string; before?: Snapshot; after?: Snapshot; onlyChanges?: boolean }) {
  const { title, before, after, onlyChanges } = props;
  const [old, fresh] = useMemo(() => {
    // A body that only one side kept has not changed.
    const isOneSided = before && after && Boolean(before.omitted) !== Boolean(after.omitted) && after.omitted;
    const shown = isOneSided
      ? { ...after, body: before.body, base64: before.base64, size: before.size, omitted: undefined }
      : after;
    return [before ?? shown, shown ?? before].map((snapshot) => (snapshot ? messageText(snapshot) : ''));
  }, [before, after]);
  if (!old || !fresh || (onlyChanges && before && old === fresh)) return null;
  return (
    <section class="stack">
      <div class="row">
        <h3>{title}</h3>
        {old !== fresh && <span class="help">{say('before (−) and after (+)')}</span>}
      </div>
      <DiffView label={title} before={old} after={fresh} />
    </section>
  );
}

type Props = Pick<Explanation, 'before' | 'after' | 'notes' | 'alerts' | 'output' | 'variables' | 'tags'>;

export function ExchangeView({
  before,
  after,
  notes,
  alerts,
  output,
  variables,
  tags,
  onlyChanges,
}: Props & { onlyChanges?: boolean }) {
  const values = [...Object.entries(variables), ...tags];
  return (
    <>
      {notes.map((note) => (
        <Notice key={note}>{sayReport(note)}</Notice>
      ))}
      {alerts.length > 0 && (
        <section class="stack" aria-label={say('Alerts')}>
          <h3>{say('Alerts')}</h3>
          {alerts.map(({ level, event, message, address }, index) => (
            <p key={index}>
              <Badge tone={LEVEL_TONES[level]}>{level}</Badge> <strong>{event}</strong> {message !== event && message}{' '}
              <span class="help">{address}</span>
            </p>
          ))}
        </section>
      )}
      {output.length > 0 && (
        <section class="stack" aria-label={say('Script output')}>
          <h3>{say('Script output')}</h3>
          <ul class="output">
            {output.map(({ level, text, line, rulesetId }, index) => (
              <li key={index} class={level}>
                <pre class="grow">{text}</pre>
                <span class="help">
                  {nameOf(rulesetId)} {line !== undefined && say('line {line}', { line })}
                </span>
              </li>
            ))}
          </ul>
        </section>
      )}
      {MESSAGE_STAGES.filter((stage) => !before.message || stage === 'message').map((stage) => (
        <Message
          key={stage}
          title={STAGE_NAMES[before[stage]?.event ? 'event' : stage]}
          before={before[stage]}
          after={after[stage]}
          onlyChanges={onlyChanges}
        />
      ))}
      {values.length > 0 && (
        <section class="stack">
          <h3>{say('Variables and tags')}</h3>
          <pre class="lines">{values.map(([name, value]) => (value ? `${name} = ${value}` : name)).join('\n')}</pre>
        </section>
      )}
    </>
  );
}
