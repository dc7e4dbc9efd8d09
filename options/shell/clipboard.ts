import { say } from '../../src/ui/say';

/** DevTools lets a panel use only the older way. */
export const copyText = (text: string): Promise<void> =>
  navigator.clipboard.writeText(text).catch(() => {
    const fill = (event: ClipboardEvent) => {
      event.clipboardData?.setData('text/plain', text);
      event.preventDefault();
    };
    addEventListener('copy', fill, { once: true });
    if (!document.execCommand('copy')) throw new Error(say('The browser did not let Sluice copy it.'));
  });
