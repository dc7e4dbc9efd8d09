import { OPTIONS_PAGE } from '../../commands/wire';

/** Shows a person who has just installed Sluice how to begin. A program's browser gets no tab that it did not open. */
export async function welcome(isDrivenByProgram: () => Promise<boolean>): Promise<void> {
  if (!(await isDrivenByProgram()))
    await browser.tabs.create({ url: `${browser.runtime.getURL(OPTIONS_PAGE)}#/welcome` });
}
