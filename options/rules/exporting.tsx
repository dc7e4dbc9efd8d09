// An export is for somebody else: it must work without this browser's other files, and not give away its tokens.

import { useState } from 'preact/hooks';
import { decodeBase64 } from '../../src/http/base64';
import { parseJson } from '../../src/json/value';
import { convertRuleset } from '../../src/loading/convert';
import type { Ruleset } from '../../src/rules/ruleset';
import { withoutSecrets } from '../../src/rules/secrets';
import { Checkbox, Form, Notice } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { DialogButtons, showDialog } from '../shell/dialog';
import { download } from '../shell/files';
import { folders } from '../shell/state';
import { tell } from '../shell/toasts';
import type { OpenFile } from './open-file';

interface Choices {
  isWhole: boolean;
  hidesSecrets: boolean;
}

interface Findings {
  /** The stored files that it extends or names, the folders that it serves, and the places of its tokens. */
  needs: string[];
  serves: string[];
  secrets: string[];
}

const MOST_NAMED = 8;

const listOf = (names: string[]) => names.slice(0, MOST_NAMED).join(', ') + (names.length > MOST_NAMED ? '…' : '');

function ExportForm({ needs, serves, secrets, close }: Findings & { close(choices?: Choices): void }) {
  const [isWhole, setWhole] = useState(true);
  const [hidesSecrets, setHides] = useState(secrets.length > 0);
  const isConverted = hidesSecrets || (isWhole && needs.length > 0);
  return (
    <Form class="stack" onSubmit={() => close({ isWhole: isWhole && needs.length > 0, hidesSecrets })}>
      {secrets.length > 0 && (
        <>
          <Notice tone="warning">
            {say('It seems to hold tokens or passwords: {places}.', { places: listOf(secrets) })}
          </Notice>
          <Checkbox label={say('Leave their values out')} on={hidesSecrets} onChange={setHides} />
          <p class="help">{say('They are known by their names and shapes, so read the file before you share it.')}</p>
        </>
      )}
      {needs.length > 0 && (
        <Checkbox
          label={say('Include the files that it needs: {names}', { names: listOf(needs) })}
          on={isWhole || hidesSecrets}
          disabled={hidesSecrets}
          onChange={setWhole}
        />
      )}
      {serves.length > 0 && (
        <Notice>{say('The folders that it serves are not included: {names}.', { names: listOf(serves) })}</Notice>
      )}
      <p class="muted">
        {isConverted
          ? say('You get one file in the Sluice format, without comments.')
          : say('You get the file as it is written.')}
      </p>
      <DialogButtons verb={say('Export')} onCancel={close} />
    </Form>
  );
}

async function exportAsWritten({ id, name, ruleset }: OpenFile): Promise<void> {
  const [file] = ruleset ? [await sluice.exportRuleset(id)] : await sluice.readFiles([name]);
  if (file) download(file.name, 'text' in file ? file.text : (decodeBase64(file.base64) ?? ''));
}

export async function exportFile(file: OpenFile, isConverted = false): Promise<void> {
  const { id, name, ruleset } = file;
  if (ruleset?.isHuge) tell(say('This recording is too large to check for tokens. It may hold some.'));
  if (!ruleset || ruleset.damaged || (ruleset.isHuge && !isConverted)) return exportAsWritten(file);
  const converted = await sluice.convertRuleset(id);
  const { ruleset: clean, found: secrets } = withoutSecrets(parseJson(converted.text) as Ruleset);
  const needs = isConverted ? [] : (ruleset.needs ?? []);
  const serves = folders().flatMap((folder) =>
    folder.usedBy.includes(id) && converted.text.includes('"serve"') ? folder.name : [],
  );
  const choices =
    needs.length + serves.length + secrets.length === 0
      ? { isWhole: false, hidesSecrets: false }
      : await showDialog<Choices>(say('Export {name}', { name }), (close) => (
          <ExportForm {...{ needs, serves, secrets, close }} />
        ));
  if (choices?.hidesSecrets) download(converted.name, convertRuleset(name, { ruleset: clean }).text);
  else if (choices && (choices.isWhole || isConverted)) download(converted.name, converted.text);
  else if (choices) await exportAsWritten(file);
}
