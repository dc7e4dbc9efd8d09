import { isJsonObject, type Json, printJson } from '../../src/json/value';
import type { Finding } from '../../src/rules/problem';
import { sayReport } from '../../src/ui/say';
import { insertAt, moveAt, removeAt, renameAt, setAt } from '../../src/ui/source/edit';
import { printSource } from '../../src/ui/source/print';
import { childrenAt, type Path, sourceOf, spanAt } from '../../src/ui/source/spans';

export type Change = (text: string, from: number) => string;

/** The value that a form edits: the one at the offset `from` of a ruleset's text. */
export interface Subject {
  text: string;
  from: number;
  findings: Finding[];
  edit(change: Change): void;
}

/** One value in a form. Each edit goes straight to the text, and touches no more of it than it must. */
export class Place {
  constructor(
    private readonly subject: Subject,
    readonly value: Json | undefined,
    readonly path: Path = [],
  ) {}

  get key(): string {
    return String(this.path.at(-1));
  }

  at(step: string | number): Place {
    const { value } = this;
    const holds = (isJsonObject(value) || Array.isArray(value)) && Object.hasOwn(value, step);
    return new Place(this.subject, holds ? (value as Record<string, Json>)[step] : undefined, [...this.path, step]);
  }

  get items(): Place[] {
    return Array.isArray(this.value) ? this.value.map((_, index) => this.at(index)) : [];
  }

  /** In the text's order, which an object does not keep for keys that are numbers. */
  get members(): Place[] {
    const { text, from } = this.subject;
    const span = isJsonObject(this.value) ? spanAt(text, this.path, from) : undefined;
    return span ? childrenAt(text, span.start).map(({ key }) => this.at(key)) : [];
  }

  get source(): string {
    const { text, from } = this.subject;
    const span = spanAt(text, this.path, from);
    return span ? sourceOf(text, span) : '';
  }

  private messages(isMine: (depth: number) => boolean): string | undefined {
    const found = this.subject.findings.filter(
      ({ path }) => isMine(path.length) && this.path.every((step, index) => String(path[index]) === String(step)),
    );
    return [...new Set(found.map(({ message }) => sayReport(message)))].join(' ') || undefined;
  }

  /** What is wrong with this value itself. */
  get ownProblem(): string | undefined {
    return this.messages((depth) => depth === this.path.length);
  }

  /** What is wrong with it or with anything inside it. */
  get problem(): string | undefined {
    return this.messages((depth) => depth >= this.path.length);
  }

  /** Undefined removes it. Of an object, only the members that differ are written. */
  set(value: Json | undefined): void {
    const old = this.value;
    if (value === undefined) this.subject.edit((text, from) => removeAt(text, this.path, from));
    else if (isJsonObject(value) && isJsonObject(old)) {
      for (const [key, item] of Object.entries(value)) this.at(key).set(item);
      for (const key of Object.keys(old)) if (!Object.hasOwn(value, key)) this.at(key).set(undefined);
    } else if (old === undefined || printJson(old) !== printJson(value)) this.write(printSource(value));
  }

  write(source: string): void {
    this.subject.edit((text, from) => setAt(text, this.path, source, from));
  }

  /** For a list. */
  append(value: Json, at = this.items.length): void {
    this.subject.edit((text, from) => insertAt(text, this.path, at, printSource(value), from));
  }

  rename(key: string): void {
    this.subject.edit((text, from) => renameAt(text, this.path, key, from));
  }

  /** For an element of a list. */
  moveBy(steps: number): void {
    const index = Number(this.key);
    this.subject.edit((text, from) => moveAt(text, this.path.slice(0, -1), index, index + steps, from));
  }
}
