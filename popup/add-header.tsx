import { useId, useState } from 'preact/hooks';
import { isHeaderName } from '../src/http/headers';
import { Button, Form, Input } from '../src/ui/controls';
import { say } from '../src/ui/say';
import { draftOf, keepDraft } from './drafts';
import { addHeader, HEADER_NAMES } from './headers';
import { inTurn } from './outcome';

const [NAME, VALUE] = ['header name', 'header value'];

export function AddHeader({ site, tabId, used }: { site: string; tabId: number; used: string[] }) {
  const [problem, setProblem] = useState<string>();
  const list = useId();
  const [typedName, typedValue] = [draftOf(NAME) ?? '', draftOf(VALUE) ?? ''];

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
      await addHeader(site, tabId, name, value);
      for (const field of [NAME, VALUE]) keepDraft(field);
    });
  }

  return (
    <Form class="part add-header" label={say('Add a header for {site}', { site })} onSubmit={submit}>
      <div class="row">
        <Input
          aria-label={say('Header name')}
          placeholder={say('Add a header')}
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
    </Form>
  );
}
