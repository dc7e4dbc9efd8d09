import { useEffect, useRef } from 'preact/hooks';
import { Input } from '../src/ui/controls';
import { say } from '../src/ui/say';
import { draftOf, keepDraft } from './drafts';
import { inTurn } from './outcome';

interface Props {
  /** Tells its draft from the others. */
  name: string;
  label: string;
  value: string;
  onSave(value: string): Promise<unknown>;
}

/** A value that is saved with Enter, or when the user moves on. Escape closes the popup, and keeps the draft. */
export function ValueInput({ name, label, value, onSave }: Props) {
  const draft = draftOf(name);
  const isUnsaved = draft !== undefined && draft !== value;
  const sent = useRef<string>(undefined);
  useEffect(() => {
    if (draft === value) keepDraft(name);
  }, [draft, value]);
  function save() {
    if (!isUnsaved || sent.current === draft) return;
    sent.current = draft;
    void inTurn(() =>
      onSave(draft).catch((error) => {
        sent.current = undefined;
        throw error;
      }),
    );
  }
  return (
    <div class="control grow">
      <Input
        aria-label={label}
        value={draft ?? value}
        autofocus={isUnsaved}
        onChange={(text) => {
          sent.current = undefined;
          keepDraft(name, text);
        }}
        onKeyDown={({ key }) => key === 'Enter' && save()}
        onBlur={() => document.hasFocus() && save()}
      />
      {isUnsaved && <p class="problem warning">{say('Not in force yet. Press Enter.')}</p>}
    </div>
  );
}
