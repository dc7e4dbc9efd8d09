// Values that differ from one run of a page to the next, and do not change what is asked for.
import { formDecode } from './pairs';

const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;
const TIME = /^(?:[12]\d{9}(?:\d{3}|\d{6})?(?:\.\d+)?|\d{4}-\d\d-\d\dT\d\d:\d\d[\d:.]*(?:Z|[+ -]\d\d:?\d\d)?)$/;
const RANDOM = /^0\.\d{8,}$/;
/** Whatever their value. A request may as well have none of these. */
const BUSTER =
  /^(_+|_+(t|r|v|dc)|_*(cb|ts|rnd|rand|random|timestamp|(no_?|bust_?)cache|cache_?(bust(er)?|breaker)|\w*nonce|(x_?)?(request|trace|correlation)_?id|\w*csrf\w*|authenticity_token))$/i;
/** A number that only looks like a time. */
const IDENTITY =
  /(^|[_.[])(ids?|no|num|number|key|code|sku|phone|tel|account|order|user|amount)\]?$|[a-z](Ids?|IDs?|No|Number)$|^[a-z]id$/;
const MEMBER = /"([^"\\]*)"(\s*:\s*)(?:"([^"\\]*)"|(-?[\d.]+))/g;

const isBuster = (name: string) => BUSTER.test(name.replaceAll('-', '_'));
const isTick = (value: string) => TIME.test(value) || RANDOM.test(value);

interface Stable {
  text: string;
  /** The names and values that were taken out. */
  volatile: [name: string, value: string][];
  /** Those of the values that may tell one thing from another, as a UUID or a time can. */
  telling: string[];
}

function masked(text: string, { volatile, telling }: Stable, name = 'UUID'): string {
  return text.replace(UUID, (value) => {
    volatile.push([name, value]);
    telling.push(value);
    return '*';
  });
}

function inJson(text: string, found: Stable): string {
  const members = text.replace(MEMBER, (whole, name: string, colon: string, inQuotes?: string, number?: string) => {
    const value = inQuotes ?? number ?? '';
    if (!isBuster(name) && (!TIME.test(value) || IDENTITY.test(name))) return masked(whole, found, name);
    found.volatile.push([name, value]);
    if (!isBuster(name)) found.telling.push(value);
    return `"${name}"${colon}*`;
  });
  return masked(members, found);
}

function inPairs(text: string, found: Stable): string {
  const kept = text.split('&').flatMap((pair) => {
    const [name = '', value] = pair.split(/=(.*)/s, 2).map(formDecode);
    const isSpare = value === undefined ? isTick(name) : isBuster(name) || (/^[a-z]$/.test(name) && isTick(value));
    if (isSpare || (TIME.test(value ?? '') && !IDENTITY.test(name))) {
      found.volatile.push(value === undefined ? ['cache-buster', name] : [name, value]);
      if (!isSpare) found.telling.push(value ?? '');
      return isSpare ? [] : `${name}=*`;
    }
    return value && /^[[{]/.test(value)
      ? `${name}=${encodeURIComponent(inJson(value, found))}`
      : masked(pair, found, name);
  });
  return kept.join('&');
}

/** A URL, a form or JSON without its volatile values. A path is never volatile: it names the thing. */
export function stableFormOf(text: string): Stable {
  const found: Stable = { text, volatile: [], telling: [] };
  const [, address, query] = /^(\w+:\/\/[^?\s]*)(?:\?(\S*))?$/.exec(text) ?? [];
  if (address) found.text = [address, inPairs(query ?? '', found)].filter(Boolean).join('?');
  else found.text = /^[^\s"=]+=\S*$/.test(text) ? inPairs(text, found) : inJson(text, found);
  return found;
}

/** The names of the volatile values in which two texts differ. */
export function ignoredBetween(a: Stable, b: Stable): string[] {
  const onlyIn = (one: Stable, other: Stable) => {
    const shared = new Set(other.volatile.map(String));
    return one.volatile.filter((pair) => !shared.has(String(pair)));
  };
  return [...new Set([...onlyIn(a, b), ...onlyIn(b, a)].map(([name]) => name))];
}
