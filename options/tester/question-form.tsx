import { useState } from 'preact/hooks';
import { messageOf } from '../../src/rules/problem';
import { RESOURCE_TYPES } from '../../src/rules/vocabulary';
import { Button, Checkbox, type Choice, Field, Form, Input, Select, TextArea } from '../../src/ui/controls';
import { METHODS } from '../../src/ui/recipes';
import { say } from '../../src/ui/say';
import { isCurl, parseCurl } from '../exchange/curl';
import { headerLines } from '../exchange/message-text';
import { tabChoices } from '../shell/state';
import { BLANK, isSocket, type Typed, type, typed } from './question';

type TextKey = Exclude<keyof Typed, 'hasResponse' | 'hasEvent'>;

const DIRECTIONS: Choice[] = [
  ['outgoing', say('Outgoing')],
  ['incoming', say('Incoming')],
  ['', say('None: the handshake')],
];
const TYPES: Choice[] = [['', say('A fetch or a WebSocket')], ...RESOURCE_TYPES.map((name): Choice => [name, name])];

export function QuestionForm({
  problems,
  onSubmit,
}: {
  problems: Partial<Record<keyof Typed, string>>;
  onSubmit(): void;
}) {
  const form = typed.value;
  const [curlProblem, setCurlProblem] = useState<string>();
  const bound = (key: TextKey) => ({ value: form[key], onChange: (text: string) => type({ [key]: text }) });
  const text = (key: TextKey, label: string, Control: typeof TextArea | typeof Input, placeholder?: string) => (
    <Field label={label} problem={problems[key]}>
      {(wiring) => <Control {...wiring} {...bound(key)} placeholder={placeholder} />}
    </Field>
  );
  const choice = (key: TextKey, label: string, choices: Choice[]) => (
    <Field label={label} problem={problems[key]}>
      {(wiring) => <Select {...wiring} {...bound(key)} choices={choices} />}
    </Field>
  );

  function takeUrl(url: string) {
    setCurlProblem(undefined);
    if (!isCurl(url)) return type({ url: url.replaceAll('\n', '') });
    try {
      const request = parseCurl(url);
      // A command that is being typed, rather than pasted, is left alone until it ends with Enter.
      const isBeingTyped = url.length <= form.url.length + 1 && !url.endsWith('\n');
      type(isBeingTyped ? { url } : { ...request, headers: headerLines(request.headers) });
    } catch (error) {
      type({ url });
      setCurlProblem(messageOf(error));
    }
  }

  return (
    <Form class="question stack" label={say('Request to test')} onSubmit={onSubmit}>
      <Field label={say('URL')} help={say('Or paste a curl command here.')} problem={curlProblem ?? problems.url}>
        {(wiring) => (
          <TextArea
            {...wiring}
            class="short"
            placeholder="https://api.example.com/users"
            value={form.url}
            onChange={takeUrl}
          />
        )}
      </Field>
      {isSocket(form.url)
        ? choice('direction', say('Message'), DIRECTIONS)
        : choice(
            'method',
            say('Method'),
            METHODS.map((name) => [name, name]),
          )}
      {!isSocket(form.url) && (
        <>
          <Checkbox
            label={say('One event of its stream')}
            on={form.hasEvent}
            onChange={(hasEvent) => type({ hasEvent })}
          />
          {form.hasEvent && (
            <>
              {text('eventData', say('Data'), TextArea)}
              {text('eventName', say('Name'), Input, 'message')}
              {text('eventNumber', say('Number'), Input)}
            </>
          )}
        </>
      )}
      {text('headers', say('Headers'), TextArea, say('Name: value'))}
      {text('body', say('Body'), TextArea)}
      {choice('tab', say('In tab'), tabChoices(say('Any tab'), form.tab))}
      <details open={Boolean(form.resourceType || form.pageUrl || form.initiator) || undefined}>
        <summary>{say('More options')}</summary>
        <div class="stack">
          {choice('resourceType', say('Type'), TYPES)}
          {text('pageUrl', say('Page URL'), Input)}
          {text('initiator', say('Initiator'), Input, 'https://app.example.com')}
        </div>
      </details>
      {!isSocket(form.url) && (
        <>
          <Checkbox
            label={say('With a response')}
            on={form.hasResponse}
            onChange={(hasResponse) => type({ hasResponse })}
          />
          {form.hasResponse && (
            <>
              {text('status', say('Status'), Input)}
              {text('responseHeaders', say('Response headers'), TextArea, say('Name: value'))}
              {!form.hasEvent && text('responseBody', say('Response body'), TextArea)}
            </>
          )}
        </>
      )}
      <div class="buttons">
        <Button onClick={() => type(BLANK)}>{say('Clear')}</Button>
        <Button submit>{say('Test')}</Button>
      </div>
    </Form>
  );
}
