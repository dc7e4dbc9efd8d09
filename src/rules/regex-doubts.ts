// A regex is never respelled. These are the ones that ask for what no address has.
import type { Comparison } from './condition';
import { FIELDS, type Field } from './fields';
import { urlGlobsOf, WILD } from './url-globs';

const SCHEMES = ['https://', 'http://', 'wss://', 'ws://', 'file://'];
const MAY_BE_WRONG = /[A-Z#]|:(80|443)\b|^\^(?!https?\??:)|^[^/]*\/\\?\/[^/]*\$$/;

function causeFor(comparison: Comparison & { value: string }): string | undefined {
  const { field, value } = comparison;
  const { spelling }: Field = FIELDS[field];
  if (spelling === 'host') return /^\^?https?\??:|\w:\d+\$?$/.test(value) ? 'a host has no scheme or port' : undefined;
  if (/^\s+\^|\$\s+$|^\s+https?\??:/.test(value)) return 'it starts or ends with a space';
  if (field === 'path' && /^\^\w(?![?*{])[^|]*$/.test(value)) return 'a path starts with a slash';
  if (field === 'path' && /^[^|[(]*\\\?(?![?*{])[^|]*$/.test(value)) return 'a path has no query';
  if (field !== 'url' || !MAY_BE_WRONG.test(value)) return undefined;
  const globs = urlGlobsOf({ ...comparison, ignoreCase: false });
  const all = (fault: RegExp) => globs.every((glob) => fault.test(glob));
  const startsWell = ([start = '']: string[]) =>
    /[^!-~]/.test(start) ||
    SCHEMES.some((one) => start.toLowerCase().startsWith(one) || one.startsWith(start.toLowerCase()));
  if (!globs.some((glob) => startsWell(glob.split(WILD)))) return 'a URL starts with "https://" or "http://"';
  if (all(/#/)) return 'a request has no fragment';
  if (all(/^https?:\/\/[^/\0]*$/)) return 'the browser writes a slash after the host';
  if (!comparison.ignoreCase && all(/^\0?https?:\/\/[^/\0]*[A-Z]/)) return 'the browser writes a host in lower case';
  return all(/^\0?(https:\/\/[^/]*:443|http:\/\/[^/]*:80)\//) ? 'the browser leaves out a default port' : undefined;
}

export function regexDoubt(comparison: Comparison & { value: string }): string | undefined {
  const cause = causeFor(comparison);
  return cause && `The regular expression ${comparison.value} never matches: ${cause}.`;
}
