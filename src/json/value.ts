import { LosslessNumber, parse, stringify } from 'lossless-json';

/** A number whose digits a JavaScript number would not keep (9007199254740993, 1.10) is a LosslessNumber. */
export type Json = null | boolean | number | string | LosslessNumber | Json[] | { [key: string]: Json };

export const exactNumber = (digits: string): number | LosslessNumber =>
  String(Number(digits)) === digits ? Number(digits) : new LosslessNumber(digits);

export const isExactNumber = (value: unknown): value is LosslessNumber => value instanceof LosslessNumber;

export const isJsonObject = (value: unknown): value is { [key: string]: Json } =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !isExactNumber(value);

/** Throws a SyntaxError. */
export const parseJson = (text: string): Json =>
  parse(text, null, { parseNumber: exactNumber, onDuplicateKey: ({ newValue }) => newValue }) as Json;

export const printJson = (value: unknown, indent?: number): string => stringify(value, null, indent) ?? 'null';

/** How a value reads as text: a string as it is, anything else as compact JSON. */
export const textOf = (value: Json): string => (typeof value === 'string' ? value : printJson(value));

/** NaN unless the value is a number or text that spells one. */
export function numberOf(value: Json): number {
  if (typeof value === 'number') return value;
  if (isExactNumber(value)) return Number(value.value);
  return typeof value === 'string' && value.trim() !== '' ? Number(value) : Number.NaN;
}

export function jsonEquals(a: Json, b: Json): boolean {
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((x, i) => jsonEquals(x, b[i] as Json));
  if (isJsonObject(a)) {
    if (!isJsonObject(b) || Object.keys(a).length !== Object.keys(b).length) return false;
    return Object.entries(a).every(([key, value]) => Object.hasOwn(b, key) && jsonEquals(value, b[key] as Json));
  }
  const isNumber = (value: Json) => typeof value === 'number' || isExactNumber(value);
  return isNumber(a) && isNumber(b) ? canonicalDigits(String(a)) === canonicalDigits(String(b)) : a === b;
}

function canonicalDigits(number: string): string {
  const [, sign, whole = '', fraction = '', exponent = '0'] = /^(-?)(\d+)\.?(\d*)(?:e(.+))?$/i.exec(number) ?? [];
  const digits = (whole + fraction).replace(/^0+/, '');
  return digits && `${sign}${digits.replace(/0+$/, '')}e${Number(exponent) + digits.length - fraction.length}`;
}

/** A value with each of its strings changed. `key` is the member that holds the string. */
export function mapTexts<Value>(value: Value, change: (text: string, key?: string) => string, key?: string): Value {
  if (typeof value === 'string') return change(value, key) as Value;
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change, key)) as Value;
  if (!isJsonObject(value as Json)) return value;
  const members = Object.entries(value as object).map(([name, item]) => [name, mapTexts(item, change, name)]);
  return Object.fromEntries(members);
}
