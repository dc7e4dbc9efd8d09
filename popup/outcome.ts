import { signal } from '@preact/signals';
import { messageOf } from '../src/rules/problem';
import { sayReport } from '../src/ui/say';

/** What became of the user's last change. */
export const outcome = signal<{ tone: 'good' | 'error'; text: string } | undefined>(undefined);

export function report(text?: string): void {
  outcome.value = text ? { tone: 'good', text } : undefined;
}

export function reportFailure(error: unknown): void {
  outcome.value = { tone: 'error', text: sayReport(messageOf(error)) };
}

let last: Promise<unknown> = Promise.resolve();

/** Leaving a field and clicking a switch are two saves of one text, so changes take turns. */
export function inTurn(change: () => Promise<unknown>): Promise<unknown> {
  last = last
    .then(() => report())
    .then(change)
    .catch(reportFailure);
  return last;
}
