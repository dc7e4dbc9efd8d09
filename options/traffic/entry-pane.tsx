import type { LogDetail, LogEntry } from '../../src/commands/results';
import { Button, IconButton } from '../../src/ui/controls';
import { idFor } from '../../src/ui/recipes';
import { say } from '../../src/ui/say';
import { sluice, useLive } from '../../src/ui/sluice';
import { printCurl } from '../exchange/curl';
import { ExchangeView, OutcomeBadge, RuleLink } from '../exchange/exchange-view';
import { BackEnd } from '../rules/back-end';
import { addAndShow, recipeItems } from '../rules/new-rule';
import { showDialog } from '../shell/dialog';
import { Menu } from '../shell/menu';
import { tabs } from '../shell/state';
import { tell } from '../shell/toasts';
import { askWhy } from '../tester/question';
import { EventList } from './event-list';
import { requestOf } from './har';
import { blankRuleFor, keptResponse, mockFor } from './rule-from-entry';

async function mock(detail: LogDetail): Promise<void> {
  const canRecord = tabs.value.some(({ tabId, recording }) => tabId === detail.tabId && !recording);
  const choice =
    detail.stream || keptResponse(detail)
      ? 'mock'
      : await showDialog<'mock' | 'record'>(say('The response was not kept'), (close) => (
          <div class="stack">
            <p>
              {say(
                'Sluice reads a body only when a rule needs it or the tab is being recorded. To mock the real one, record the tab and repeat the request.',
              )}
            </p>
            <div class="buttons">
              <Button onClick={() => close('mock')}>{say('Mock with an empty body')}</Button>
              {canRecord && (
                <Button kind="primary" onClick={() => close('record')}>
                  {say('Record the tab')}
                </Button>
              )}
            </div>
          </div>
        ));
  if (choice === 'record') await sluice.setRecording(detail.tabId, true);
  else if (choice) await addAndShow(idFor('mock', detail.url), [mockFor(detail)]);
}

async function copyAsCurl(detail: LogDetail): Promise<void> {
  await navigator.clipboard.writeText(printCurl(requestOf(detail)));
  tell(say('Copied.'));
}

function Actions({ detail }: { detail: LogDetail }) {
  const isMessage = detail.resourceType === 'websocket' && detail.engine === 'page';
  const { site } = detail;
  const blank = {
    label: say('Blank rule'),
    icon: 'add',
    run: () => addAndShow(idFor('rule', detail.url), [blankRuleFor(detail)]),
  } as const;
  return (
    <div class="row wrap">
      {!isMessage && (
        <Button kind="primary" onClick={() => mock(detail)}>
          {say('Mock this')}
        </Button>
      )}
      <Menu
        label={say('Make a rule')}
        items={[
          blank,
          ...(isMessage ? [] : recipeItems({ url: detail.url.replace(/\?.*/, ''), ...(site && { sites: site }) })),
        ]}
      />
      <Button onClick={() => askWhy(detail)}>{say('Why?')}</Button>
      {!isMessage && <Button onClick={() => copyAsCurl(detail)}>{say('Copy as curl')}</Button>}
    </div>
  );
}

export function EntryPane({ entry, onClose }: { entry: LogEntry; onClose(): void }) {
  const { id, version, method, url, outcome, status, error, durationMs, resourceType, engine, tabId } = entry;
  const detail = useLive([], async () => (await sluice.logDetails([id]))[0], `${id} ${version}`);
  const hits = [...new Map(entry.hits.map((hit) => [`${hit.rulesetId}/${hit.id}`, hit]))];
  const tab = tabId < 0 ? say('service worker') : tabs.value.find((status) => status.tabId === tabId)?.title;
  const facts = [error ?? status, resourceType, durationMs !== undefined && `${Math.round(durationMs)} ms`, tab];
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
          <OutcomeBadge outcome={outcome} />
          <BackEnd placement={{ engine }} />
          <span class="help clip">{facts.filter(Boolean).join(' · ')}</span>
        </div>
        {detail && <Actions detail={detail} />}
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
