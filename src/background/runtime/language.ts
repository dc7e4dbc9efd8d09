import { acceptLanguageOf } from '../../http/headers';

let header: string | undefined;

addEventListener('languagechange', () => {
  header = undefined;
});

/** The header that the browser adds after the debugger's pause. */
export function acceptLanguage(): string {
  header ??= acceptLanguageOf(navigator.languages);
  return header;
}
