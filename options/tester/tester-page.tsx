import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Explanation } from '../../src/engine/explain';
import { siteOf } from '../../src/http/site';
import { messageOf } from '../../src/rules/problem';
import { Notice } from '../../src/ui/controls';
import { say, sayReport } from '../../src/ui/say';
import { sluice, watch } from '../../src/ui/sluice';
import { ExchangeView, OutcomeBadge } from '../exchange/exchange-view';
import { openFile } from '../rules/open-file';
import { Empty } from '../shell/empty';
import { inspected, tabs } from '../shell/state';
import { questionOf, type, typed } from './question';
import { QuestionForm } from './question-form';
import { Verdicts } from './verdicts';

const SETTLE_MS = 200;

function outcomeText({ outcome, url, error = 'Failed', before, after, pace, ends }: Explanation): string {
  if (outcome === 'pause') return say('It is held until you let it go on.');
  if (ends) return say('The stream ends here, without this event.');
  if (before.message?.event) return outcome === 'fail' ? say('The event is dropped.') : say('The event is delivered.');
  if (pace) return say('Sluice streams {count} events.', { count: pace.events.length });
  if (before.message) {
    if (outcome === 'fail') return say('The message is dropped.');
    return outcome === 'respond' ? say('Sluice replies in the server’s place.') : say('The message is delivered.');
  }
  if (outcome === 'fail') return say('It fails with {error}.', { error });
  if (outcome === 'respond') return say('Sluice answers {status}.', { status: after.response?.status ?? 200 });
  return outcome === 'redirect' ? say('The browser is sent to {url}', { url }) : say('It goes to {url}', { url });
}

function Answer({ explanation }: { explanation: Explanation }) {
  const { outcome, delayMs, before, after, verdicts } = explanation;
  const isEdited = (before.message ? (['message'] as const) : (['request', 'response'] as const)).some(
    (stage) => JSON.stringify(before[stage]) !== JSON.stringify(after[stage]),
  );
  return (
    <>
      <div class="pane-head row" role="status">
        <OutcomeBadge
          outcome={outcome === 'pass' && isEdited ? 'edited' : outcome}
          isMatched={explanation.matched.length > 0}
        />
        <p class="grow lead">
          {outcomeText(explanation)}{' '}
          {delayMs > 0 && <span class="muted">{say('(after {ms} ms)', { ms: Math.round(delayMs) })}</span>}
        </p>
      </div>
      <div class="padded sections">
        <ExchangeView {...explanation} onlyChanges />
        <Verdicts verdicts={verdicts} site={siteOf(explanation.pageUrl)} />
      </div>
    </>
  );
}

export function TesterPage() {
  useLayoutEffect(() => inspected.value && type({ tab: String(inspected.value.tabId) }), []);
  const { tab } = typed.value;
  const status = tabs.value.find(({ tabId }) => String(tabId) === tab);
  const lastUrl = useRef('');
  lastUrl.current = status?.url ?? lastUrl.current;
  // The question outlives its tab, and keeps that tab's page.
  useEffect(() => {
    if (tab && !status) type({ tab: '', pageUrl: typed.value.pageUrl || lastUrl.current });
  }, [tab, status]);
  const { question, problems } = questionOf(typed.value);
  const [answer, setAnswer] = useState<Explanation | string>();
  const faults = tabs.value.map(({ fault }) => fault?.kind).join('');
  const [round, setRound] = useState(0);
  useEffect(() => {
    if (!question) return;
    let isWanted = true;
    let stop: (() => void) | undefined;
    const ask = async () => {
      const result = await sluice.explain(question).catch((error) => sayReport(messageOf(error)));
      if (isWanted) setAnswer(result);
    };
    const timer = setTimeout(() => {
      stop = watch(['rulesets', 'settings'], ask);
    }, SETTLE_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
      stop?.();
    };
  }, [typed.value, round, faults]);
  const file = openFile.value;
  return (
    <div class="split tester">
      <QuestionForm problems={problems} onSubmit={() => setRound(round + 1)} />
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it */}
      <section class="pane" aria-label={say('Result')} tabIndex={0}>
        <div class="notices">
          {file?.isDirty.value && (
            <Notice tone="warning">
              {say('{name} has unsaved changes. The test uses the saved rules.', { name: file.name })}
            </Notice>
          )}
          {question && typeof answer === 'string' && <Notice tone="error">{answer}</Notice>}
        </div>
        {question ? (
          typeof answer === 'object' && <Answer explanation={answer} />
        ) : (
          <Empty
            title={say('What would happen to this request?')}
            text={say('Type a URL, paste a curl command, or choose “Why?” on an entry in Traffic. Nothing is sent.')}
          />
        )}
      </section>
    </div>
  );
}
