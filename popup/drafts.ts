// The browser closes a popup at any click outside it. What is half typed waits in memory, for each site.
import { signal } from '@preact/signals';

const drafts = signal<Record<string, string>>({});
let key = '';

export async function restoreDrafts(site: string | undefined): Promise<void> {
  key = `popup drafts ${site}`;
  drafts.value = ((await browser.storage.session.get(key))[key] ?? {}) as Record<string, string>;
}

export const draftOf = (name: string): string | undefined => drafts.value[name];

/** With `text` left out, the draft goes. */
export function keepDraft(name: string, text?: string): void {
  const { [name]: _, ...others } = drafts.peek();
  drafts.value = text === undefined ? others : { ...others, [name]: text };
  void browser.storage.session.set({ [key]: drafts.peek() });
}
