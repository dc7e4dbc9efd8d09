import { useId, useState } from 'preact/hooks';
import type { TabStatus } from '../src/commands/results';
import { isHeaderName } from '../src/http/headers';
import { Button, Chip, Form, Input } from '../src/ui/controls';
import { say } from '../src/ui/say';
import { sluice, useLive } from '../src/ui/sluice';
import { draftOf, keepDraft } from './drafts';
import { addHeader, HEADER_NAMES } from './headers';
import { inTurn } from './outcome';

const [NAME, VALUE, OTHERS] = ['header name', 'header value', 'header sites'];
const MOST_OFFERS = 4;

export function AddHeader({ site, status, used }: { site: string; status: TabStatus; used: string[] }) {
  const [problem, setProblem] = useState<string>();
  const list = useId();
  const [typedName, typedValue] = [draftOf(NAME) ?? '', draftOf(VALUE) ?? ''];

  const others = draftOf(OTHERS)?.split(' ') ?? [];
  // The page is asked only once the user has begun.
  const called = useLive([], async () => (typedName ? sluice.calledSites(status.tabId) : []), Boolean(typedName)) ?? [];
  const offers = [...new Set([...others, ...called.filter((one) => one !== site).slice(0, MOST_OFFERS)])];
  const toggle = (one: string) =>
    keepDraft(
      OTHERS,
      (others.includes(one) ? others.filter((other) => other !== one) : [...others, one]).join(' ') || undefined,
    );

  function submit() {
    // A whole line may have been pasted into the first field.
    const [, name = '', rest = ''] = /^\s*([^:]*?)\s*(?::\s*(.*))?$/s.exec(draftOf(NAME) ?? '') ?? [];
    const value = (draftOf(VALUE) || rest).trim();
    const wrong = !isHeaderName(name)
      ? say('Give a header’s name, such as Authorization.')
      : !value && say('Give it a value.');
    setProblem(wrong || undefined);
    if (wrong) return;
    return inTurn(async () => {
      // A second Enter finds it added.
      if (draftOf(NAME) === undefined) return;
      await addHeader(status, site, others, name, value);
      for (const field of [NAME, VALUE]) keepDraft(field);
      document.getElementById(`${list}-name`)?.focus();
    });
  }

  return (
    <Form class="part add-header" label={say('Add a header for {site}', { site })} onSubmit={submit}>
      <div class="row">
        <Input
          aria-label={say('Header name')}
          placeholder={say('Add a header')}
          id={`${list}-name`}
          list={list}
          value={typedName}
          onChange={(text) => keepDraft(NAME, text)}
        />
        <Input
          aria-label={say('Header value')}
          class="grow"
          placeholder={say('Value')}
          value={typedValue}
          onChange={(text) => keepDraft(VALUE, text)}
        />
        <Button submit>{say('Add')}</Button>
      </div>
      <datalist id={list}>
        {[...new Set([...used, ...HEADER_NAMES])].map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      {problem ? (
        <p class="problem" role="alert">
          {problem}
        </p>
      ) : (
        typedName && <p class="help">{say('For requests from this site to {site} and its subdomains.', { site })}</p>
      )}
      {typedName && offers.length > 0 && (
        <fieldset class="row wrap" aria-label={say('Also to')}>
          <span class="help">{say('Also to')}</span>
          {offers.map((one) => (
            <Chip key={one} label={one} isOn={others.includes(one)} onClick={() => toggle(one)} />
          ))}
        </fieldset>
      )}
    </Form>
  );
}
