import type { z } from 'zod';
import { type Json, textOf } from '../../json/value';
import { checkValue, shown } from '../../rules/check';
import type { Finding, Problem } from '../../rules/problem';
import { isObject, type Path } from '../syntax/document';

/** The file under a cursor. */
export interface Sheet {
  report(severity: Problem['severity'], message: string, path: Path, rule?: string): void;
  exactAt(path: Path): Json | undefined;
}

export const hasNumber = (value: unknown): boolean =>
  typeof value === 'object' && value !== null ? Object.values(value).some(hasNumber) : typeof value === 'number';

export const inAnyCase = <T extends string>(options: readonly T[], text: unknown): T | undefined =>
  options.includes(text as T)
    ? (text as T)
    : options.find((option) => typeof text === 'string' && option.toLowerCase() === text.trim().toLowerCase());

/**
 * A value in a file, which knows its place. The getters take a fallback for an absent value, and without one the value
 * is required. A bad value is reported and a stand-in returned, so that a reader goes on and finds every problem.
 */
export class Cursor {
  private spellings?: Map<string, string>;
  private ruleId?: string;
  private hasFailed = false;

  constructor(
    readonly value: unknown,
    private readonly sheet: Sheet,
    private readonly parent?: Cursor,
    private readonly key?: string | number,
  ) {}

  get path(): Path {
    return this.parent && this.key !== undefined ? [...this.parent.path, this.key] : (this.parent?.path ?? []);
  }

  /** Null counts as absent: most tools write it for a field that is not set. */
  get isPresent(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** Absent, or empty text. */
  get isBlank(): boolean {
    return !this.isPresent || this.value === '';
  }

  get(name: string | number): Cursor {
    const key = this.spellings?.get(String(name)) ?? name;
    const { value } = this;
    const has = typeof value === 'object' && value !== null && Object.hasOwn(value, key);
    return new Cursor(has ? (value as Record<string, unknown>)[key] : undefined, this.sheet, this, key);
  }

  /** Another value at this place, such as the JSON that a string holds. Its problems are placed here. */
  holding(value: unknown): Cursor {
    const report: Sheet['report'] = (severity, message, _, rule) =>
      this.sheet.report(severity, message, this.path, rule);
    return new Cursor(value, { report, exactAt: () => undefined }, this);
  }

  /** Problems at or under this place will name the rule. */
  about(ruleId: string): string {
    this.ruleId = ruleId;
    return ruleId;
  }

  /** Only the first error of a cursor is reported: a later one would be about the stand-in. */
  error(message: string): undefined {
    if (this.hasFailed) return;
    this.hasFailed = true;
    this.report([{ severity: 'error', message, path: [] }]);
  }

  warn(message: string): undefined {
    this.report([{ severity: 'warning', message, path: [] }]);
  }

  /** The findings' paths start here. */
  report(findings: readonly Finding[]): void {
    for (const { severity, message, path } of findings) {
      this.sheet.report(severity, message, [...this.path, ...path], this.rule);
    }
  }

  /** Requires an object, and warns of its other fields. From then on `get` finds these in any letter case. */
  fields(...known: string[]): boolean {
    if (!isObject(this.value)) return this.expected('an object') ?? false;
    for (const key of Object.keys(this.value)) {
      const name = inAnyCase(known, key);
      if (name === key || key === '$schema') continue;
      if (name === undefined || Object.hasOwn(this.value, name))
        this.get(key).warn(`Unknown field "${key}" is ignored.`);
      else this.spellings = (this.spellings ?? new Map()).set(name, key);
    }
    return true;
  }

  /** The items of a list; none if it is absent. */
  items(): Cursor[] {
    if (Array.isArray(this.value)) return this.value.map((_, index) => this.get(index));
    return (this.isPresent ? this.expected('a list') : undefined) ?? [];
  }

  /** The same, but one value stands for a list of one. */
  oneOrMore(): Cursor[] {
    return this.isPresent && !Array.isArray(this.value) ? [this] : this.items();
  }

  /** The members of an object; none if it is absent. */
  entries(): [string, Cursor][] {
    if (isObject(this.value)) return Object.keys(this.value).map((key) => [key, this.get(key)]);
    return (this.isPresent ? this.expected('an object') : undefined) ?? [];
  }

  /** A number or a boolean counts as its spelling, as YAML would have it. */
  text(fallback?: string): string {
    const { value } = this;
    if (typeof value === 'string') return value;
    if (typeof value === 'number' || typeof value === 'boolean') return textOf(this.exact());
    return this.orElse(fallback, 'text') ?? '';
  }

  optionalText(): string | undefined {
    return this.text('') || undefined;
  }

  /** Text that spells a number counts. `schema` narrows what is allowed. */
  number(fallback?: number, schema?: z.ZodType<number>): number {
    const { value } = this;
    const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    if (typeof number !== 'number' || !Number.isFinite(number)) return this.orElse(fallback, 'a number') ?? 0;
    return schema && number !== fallback ? this.check(schema, number) : number;
  }

  flag(fallback?: boolean): boolean {
    const word = inAnyCase(['true', 'false'], typeof this.value === 'boolean' ? String(this.value) : this.value);
    return word ? word === 'true' : (this.orElse(fallback, 'true or false') ?? false);
  }

  /** One of the options, in any letter case. Undefined after an error. */
  choice<const T extends string>(options: readonly T[], fallback?: T): T | undefined {
    return inAnyCase(options, this.value) ?? this.orElse(fallback, `one of ${options.join(', ')}`);
  }

  /** Reports here what a schema finds wrong with `value`, and gives the value back. */
  check<T>(schema: z.ZodType<T>, value: T): T {
    if (!this.hasFailed && !schema.safeParse(value).success) {
      for (const { message } of checkValue(schema, value).findings) this.error(message);
    }
    return value;
  }

  /** Required text that fits a schema. */
  textOf(schema: z.ZodType<string>): string {
    return this.check(schema, this.text());
  }

  /** The value, with the digits of its numbers as the file has them. */
  exact(): Json {
    const isSafe = !hasNumber(this.value);
    return (isSafe ? undefined : this.sheet.exactAt(this.path)) ?? (this.value as Json);
  }

  private get rule(): string | undefined {
    return this.ruleId ?? this.parent?.rule;
  }

  private orElse<T>(fallback: T | undefined, wanted: string): T | undefined {
    return this.isBlank && fallback !== undefined ? fallback : this.expected(wanted);
  }

  private expected(wanted: string): undefined {
    if (this.parent?.hasFailed) return;
    const isMissing = this.value === undefined;
    this.error(
      isMissing ? `"${this.key}" is missing; expected ${wanted}.` : `Expected ${wanted}, found ${shown(this.value)}.`,
    );
  }
}
