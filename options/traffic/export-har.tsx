import { useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import type { LogDetail, LogEntry } from '../../src/commands/results';
import { Checkbox, Form } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { DialogButtons, showDialog } from '../shell/dialog';
import { download } from '../shell/files';
import { tell } from '../shell/toasts';
import { fitsHar, harOf } from './har';
import type { TrafficSource } from './log';

/** One message from the worker holds 64 MiB at most. */
const BATCH = 20;

function HarForm({ count, close }: { count: number; close(keepsCredentials?: boolean): void }) {
  const [keeps, setKeeps] = useState(false);
  return (
    <Form class="stack" onSubmit={() => close(keeps)}>
      <p>{say('Entries to export: {count}. Import the file to replay them.', { count })}</p>
      <Checkbox label={say('Include credentials')} on={keeps} onChange={setKeeps} />
      <p class="help">
        {say(
          'Otherwise cookies and authorization headers are left out, and passwords, keys and tokens in URLs and bodies are replaced. Requests with such a URL or body will then not match on replay.',
        )}
      </p>
      <DialogButtons verb={say('Export')} onCancel={close} />
    </Form>
  );
}

export async function exportHar(shown: LogEntry[], source: TrafficSource): Promise<void> {
  const entries = shown.filter(fitsHar);
  const keepsCredentials = await showDialog<boolean>(say('Export as HAR'), (close) => (
    <HarForm count={entries.length} close={close} />
  ));
  if (keepsCredentials === undefined) return;
  const details: LogDetail[] = [];
  for (let from = 0; from < entries.length; from += BATCH) {
    details.push(...(await source.detailsOf(entries.slice(from, from + BATCH).map(({ id }) => id))));
  }
  const har = harOf(details, browser.runtime.getManifest().version, keepsCredentials);
  download(`sluice-${new Date().toISOString().slice(0, 10)}.har`, JSON.stringify(har, null, 2));
  const count = har.log.entries.filter(
    ({ response: { status, content } }) => status > 0 && (status < 300 || status > 399) && content.text === undefined,
  ).length;
  if (count > 0) tell(say('Responses without their body: {count}. Record the tab to keep bodies.', { count }));
}
