import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Paused } from '../../src/commands/results';
import { mimeTypeOf } from '../../src/http/headers';
import { Badge, Button, Field, Form, Input, Notice, TextArea } from '../../src/ui/controls';
import { say, sayReport } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { Code } from '../code/code';
import { languageOf } from '../code/language-of';
import { RuleLink, STAGE_NAMES } from '../exchange/exchange-view';
import { directionText, eventText, readHeaderLines } from '../exchange/message-text';
import { ProblemLine } from '../form/inputs';
import { Countdown } from './countdown';
import { BLANK_ANSWER, editsOf, type Held, heldOf, joinedHeaders, problemsOf } from './edits';

/** Edits last while the user looks at other held requests or other pages. */
export const typedFor = new Map<string, Held>();

export function HeldForm({ held }: { held: Paused }) {
  const { id, stage, message, locked } = held;
  const original = useMemo(() => heldOf(held), [id]);
  const [edited, setEdited] = useState(typedFor.get(id) ?? original);
  const [answer, setAnswer] = useState<Held>();
  const typed = answer ?? edited;
  const isMessage = stage === 'message' || stage === 'event';
  const isBinary = !answer && message.base64 !== undefined;
  const problems = problemsOf(typed, answer ? BLANK_ANSWER : original, isBinary);
  const fixed: string[] = answer ? [] : (held.fixed ?? []);
  const unreadable = answer ? undefined : (locked ?? message.omitted);

  // Settling one request takes its form, and the focus, away: the keyboard goes on with the next.
  const buttons = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (document.activeElement === document.body) buttons.current?.querySelector('button')?.focus();
  }, []);

  const change = (key: keyof Held) => (text: string) => {
    const next = { ...typed, [key]: text };
    if (answer) return setAnswer(next);
    typedFor.set(id, next);
    setEdited(next);
  };
  const field = (key: keyof Held, label: string, Control: typeof Input | typeof TextArea) => (
    <Field label={label} problem={problems[key]}>
      {(wiring) => <Control {...wiring} value={typed[key]} readOnly={fixed.includes(key)} onChange={change(key)} />}
    </Field>
  );

  function submit() {
    if (Object.values(problems).some(Boolean)) return;
    if (!answer) return sluice.resume(id, editsOf(edited, original, isBinary));
    return sluice.answer(id, {
      status: Number(answer.status),
      headers: joinedHeaders(readHeaderLines(answer.headers).headers),
      body: answer.body,
    });
  }

  return (
    <Form class="pane" label={say('Held request')} onSubmit={submit}>
      <div class="pane-head stack">
        <div class="row">
          <Badge tone="warning">{STAGE_NAMES[stage]}</Badge>
          {isMessage && <Badge>{message.event ? eventText(message.event) : directionText(message.direction)}</Badge>}
          <span class="grow clip">
            <RuleLink rulesetId={held.rulesetId} id={held.rule} />
          </span>
          <Countdown held={held} />
        </div>
        <div class="row wrap" ref={buttons}>
          <Button submit kind="primary" icon="play" title="Ctrl+Enter">
            {answer ? say('Send the answer') : say('Resume')}
          </Button>
          {answer ? (
            <Button onClick={() => setAnswer(undefined)}>{say('Cancel')}</Button>
          ) : (
            message.direction !== 'incoming' && (
              <Button onClick={() => setAnswer(BLANK_ANSWER)}>{say('Answer…')}</Button>
            )
          )}
          <Button kind="danger" onClick={() => sluice.abort(id)}>
            {isMessage ? say('Drop') : say('Abort')}
          </Button>
        </div>
      </div>
      <div class="padded stack">
        {fixed.length > 0 && (
          <Notice>
            {stage === 'request'
              ? say('Firefox sends this request with its method and its body as they are.')
              : say('Firefox has let the status and the headers go. Only the body can be changed.')}
          </Notice>
        )}
        {stage === 'request' && !answer ? (
          <>
            {field('url', say('URL'), Input)}
            {field('method', say('Method'), Input)}
          </>
        ) : (
          <>
            <p class="mono lead">
              {!isMessage && held.method} {held.url}
            </p>
            {!isMessage && field('status', say('Status'), Input)}
          </>
        )}
        {!isMessage && field('headers', say('Headers'), TextArea)}
        {fixed.includes('body') && typed.body && field('body', say('Body'), TextArea)}
        {!fixed.includes('body') && (
          <div class="field">
            <span>{say('Body')}</span>
            <div class="control">
              {unreadable && (
                <Notice>{say('The body goes on as it is: {reason}', { reason: sayReport(unreadable) })}</Notice>
              )}
              {!unreadable && (
                <Code
                  key={Boolean(answer)}
                  label={say('Body')}
                  language={
                    isBinary ? 'text' : answer ? 'json' : languageOf(original.body, '', mimeTypeOf(message.headers))
                  }
                  value={typed.body}
                  onChange={change('body')}
                />
              )}
              {isBinary && !unreadable && (
                <p class="help">{say('Binary, shown as Base64. Unless you change it, it goes on byte for byte.')}</p>
              )}
              <ProblemLine text={problems.body} />
            </div>
          </div>
        )}
      </div>
    </Form>
  );
}
