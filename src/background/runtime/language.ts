import { acceptLanguageOf } from '../../http/headers';

let last: { languages?: readonly string[]; header: string } = { header: '' };

/** The header that the browser adds after the debugger's pause. The list is the same object until it changes. */
export function acceptLanguage(): string {
  const { languages } = navigator;
  if (languages !== last.languages) last = { languages, header: acceptLanguageOf(languages) };
  return last.header;
}
