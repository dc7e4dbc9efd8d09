// "Mock this": the response in a large editor, with its status and delay beside it.

import { useMemo, useState } from 'preact/hooks';
import type { LogDetail } from '../../src/commands/results';
import { mimeTypeOf } from '../../src/http/headers';
import { isValidJson } from '../../src/json/scan';
import { headlineOf } from '../../src/rules/headline';
import { messageOf } from '../../src/rules/problem';
import type { Rule } from '../../src/rules/ruleset';
import { Button, Field, Form, Input, Notice } from '../../src/ui/controls';
import { idFor } from '../../src/ui/recipes';
import { say, sayReport } from '../../src/ui/say';
import { Code } from '../code/code';
import { languageOf } from '../code/language-of';
import { formatted, sizeText, statusProblem } from '../exchange/message-text';
import { addAndShow } from '../rules/new-rule';
import { DialogButtons, showDialog } from '../shell/dialog';
import { Empty } from '../shell/empty';
import { addressOf, go } from '../shell/route';
import { inspected, tabs } from '../shell/state';
import { tell } from '../shell/toasts';
import { saveQuickRule } from './quick-rules';
import { recordAndReload } from './recorder';
import { blankRuleFor, keptResponse, mockFor } from './rule-from-entry';

/** What was typed into a dialog that was closed without Save or Cancel, by request. */
const drafts = new Map<string, string>();

const START = { line: 1 };

function MockForm({ detail, delayMs, close }: { detail: LogDetail; delayMs: number; close(): void }) {
  const kept = keptResponse(detail);
  const { where } = headlineOf({ id: '', ...blankRuleFor(detail) }, say);
  const [body, setBody] = useState(() => drafts.get(where) ?? formatted(kept?.body ?? ''));
  function type(text: string) {
    drafts.set(where, text);
    setBody(text);
  }
  function finish() {
    drafts.delete(where);
    close();
  }
  const [status, setStatus] = useState(String(Math.max(kept?.status ?? detail.status ?? 200, 200)));
  const [delay, setDelay] = useState(String(delayMs));
  const [failure, setFailure] = useState<string>();
  const language = useMemo(() => languageOf(body, detail.url, mimeTypeOf(kept?.headers ?? [])), []);
  const isBadJson = useMemo(() => language === 'json' && body.trim() !== '' && !isValidJson(body), [body]);
  const delayProblem = /^\d{0,6}$/.test(delay.trim())
    ? undefined
    : say('Give a whole number from {min} to {max}.', { min: 0, max: 999_999 });

  async function submit() {
    if (statusProblem(status) || delayProblem) return;
    const rule = mockFor(detail, { body, status: Number(status), delayMs: Number(delay) });
    const { ruleset, id } = await saveQuickRule('mock', rule, detail);
    finish();
    const run = () => go(addressOf(ruleset.id, 'rules', { rule: id }));
    tell(say('The mock answers from the next request.'), { label: say('Open the rule'), run });
  }

  return (
    <Form class="mock stack" onSubmit={() => submit().catch((error) => setFailure(sayReport(messageOf(error))))}>
      <p class="mono lead">{where}</p>
      <div class="sides">
        {kept?.base64 ? (
          <Empty text={say('(binary, {size})', { size: sizeText(kept.size ?? 0) })} />
        ) : (
          <Code isPage label={say('Body')} language={language} value={body} onChange={type} reveal={START} />
        )}
        <div class="beside stack">
          <Field label={say('Status')} problem={statusProblem(status)}>
            {(wiring) => <Input {...wiring} value={status} onChange={setStatus} />}
          </Field>
          <Field label={say('Delay (ms)')} problem={delayProblem}>
            {(wiring) => <Input {...wiring} value={delay} onChange={setDelay} />}
          </Field>
          {isBadJson && <Notice tone="warning">{say('This is not valid JSON. It will be sent as it is.')}</Notice>}
          {failure && <Notice tone="error">{failure}</Notice>}
        </div>
      </div>
      <DialogButtons verb={say('Save the mock')} onCancel={finish} />
    </Form>
  );
}

function NotKept({ canRecord, close }: { canRecord: boolean; close(choice: 'mock' | 'record'): void }) {
  return (
    <div class="stack">
      <p>
        {inspected.value
          ? say('DevTools does not have this body: the page may not have read it. A recording keeps every body.')
          : say(
              'Sluice reads a body only when a rule needs it or the tab is being recorded. To mock the real one, record the tab and repeat the request.',
            )}
      </p>
      <div class="buttons">
        <Button onClick={() => close('mock')}>{say('Mock with an empty body')}</Button>
        {canRecord && (
          <Button kind="primary" onClick={() => close('record')}>
            {say('Record and reload')}
          </Button>
        )}
      </div>
    </div>
  );
}

/** `last` is the mock that was made for this request before. */
export async function mockThis(detail: LogDetail, last?: Rule): Promise<void> {
  if (detail.stream) return addAndShow(idFor('mock', detail.url), [mockFor(detail)]);
  const canRecord = tabs.value.some(({ tabId, recording }) => tabId === detail.tabId && !recording);
  const choice = keptResponse(detail)
    ? 'mock'
    : await showDialog<'mock' | 'record'>(say('The response was not kept'), (close) => (
        <NotKept {...{ canRecord, close }} />
      ));
  const delayMs = last?.do.find((action) => action.type === 'delay')?.ms ?? 0;
  if (choice === 'record') await recordAndReload(detail.tabId);
  else if (choice) await showDialog(say('Mock this'), (close) => <MockForm {...{ detail, delayMs, close }} />);
}
