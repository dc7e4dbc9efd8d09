// The source speaks English. `_locales/en` gives each phrase a key, and another language gives that key its words.
import { english, type Say } from '../rules/vocabulary';

export type Messages = Record<string, { message: string }>;
export type Catalogue = Map<string, string>;

/** The browser's message files write "$" twice. */
const plain = (message: string) => message.replaceAll('$$', '$');

export const catalogueOf = (source: Messages, target: Messages): Catalogue =>
  new Map(Object.entries(source).map(([key, { message }]) => [plain(message), plain(target[key]?.message ?? message)]));

let catalogue: Catalogue = new Map();
let patterns: [RegExp, string][] | undefined;

export const currentCatalogue = (): Catalogue => catalogue;

export function speak(chosen: Catalogue): void {
  catalogue = chosen;
  patterns = undefined;
}

export const say: Say = (phrase, values) => english(catalogue.get(phrase) ?? phrase, values);

const SLOT = /\{\w+\}/g;
const LONGEST_REPORT = 400;

function patternOf(phrase: string): RegExp {
  const escaped = phrase.replace(/[\\^$.*+?()[\]|]|\{(?!\w+\})|(?<!\{\w+)\}/g, '\\$&');
  return new RegExp(`^${escaped.replace(SLOT, (slot) => `(?<${slot.slice(1, -1)}>.+?)`)}$`, 's');
}

const fixedLength = (phrase: string) => phrase.replace(SLOT, '').length;

function translated(text: string, isWhole: boolean): string {
  const known = catalogue.get(text);
  if (known !== undefined || text.length > LONGEST_REPORT) return known ?? text;
  patterns ??= [...catalogue.keys()]
    .filter((phrase) => phrase.match(SLOT))
    .sort((a, b) => fixedLength(b) - fixedLength(a))
    .map((phrase) => [patternOf(phrase), phrase]);
  for (const [pattern, phrase] of patterns) {
    // A short phrase such as "{a} and {b}" would fit many a text that is not it.
    const isTelling =
      /^[A-Z"].*(\.|[:.] \{\w+\})$/.test(phrase) ||
      (!isWhole && (phrase.includes('{key}') || fixedLength(phrase) > 24));
    const slots = isTelling && pattern.exec(text)?.groups;
    if (slots)
      return say(
        phrase,
        Object.fromEntries(Object.entries(slots).map(([name, part]) => [name, translated(part, false)])),
      );
  }
  return text;
}

/** Translates finished English text from the worker or the loader, if a known sentence fits it. */
export const sayReport = (text: string): string => translated(text, true);
