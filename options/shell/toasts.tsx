import { signal } from '@preact/signals';
import { messageOf } from '../../src/rules/problem';
import { Button, IconButton } from '../../src/ui/controls';
import { say, sayReport } from '../../src/ui/say';

interface Toast {
  text: string;
  isError?: boolean;
  action?: { label: string; run(): unknown };
}

const toasts = signal<Toast[]>([]);
const MOST = 3;

function dismiss(toast: Toast): void {
  toasts.value = toasts.value.filter((other) => other !== toast);
}

function show(toast: Toast): void {
  toasts.value = [...toasts.value.filter(({ text }) => text !== toast.text), toast].slice(-MOST);
  setTimeout(() => dismiss(toast), toast.isError || toast.action ? 20_000 : 4000);
}

export const tell = (text: string, action?: Toast['action']): void => show({ text, action });

export const tellFailure = (error: unknown): void => show({ text: sayReport(messageOf(error)), isError: true });

export const Toasts = () => (
  <aside class="toasts" aria-label={say('Notifications')} aria-live="polite">
    {toasts.value.map((toast) => (
      <div key={toast.text} class={toast.isError ? 'toast error' : 'toast'}>
        <span class="grow">{toast.text}</span>
        {toast.action && (
          <Button
            kind="link"
            onClick={() => {
              dismiss(toast);
              toast.action?.run();
            }}
          >
            {toast.action.label}
          </Button>
        )}
        <IconButton icon="close" label={say('Dismiss')} onClick={() => dismiss(toast)} />
      </div>
    ))}
  </aside>
);
