// Addresses as people type and paste them. One that could never match is respelled if it has one meaning, and else doubted.
import { looksLikeHost } from '../http/site';
import { wireHost } from '../http/url';
import { type Comparison, type Condition, comparisonsIn, isComparison } from './condition';
import type { FieldName } from './fields';
import { OPERATORS } from './operators';
import { regexDoubt } from './regex-doubts';
import type { Rule } from './ruleset';

type Typed = Comparison & { value: string };
/** What to test in its place, or what to tell the author. Undefined if it is fine as it is. */
type Reading = Condition | string | undefined;
type Read = (typed: Typed, schemes: string[]) => Reading;

const SCHEME = /^(https?|wss?):\/\//i;
const FULL_WIDTH = /[：／．。？＆＝＃－＿＊]/g;
const USUAL = /^(https?:\/\/[a-z\d.-]+(:(?!80\/|443\/)\d+)?)\/[\w/.?&=%-]*$/;
const DEFAULT_PORT = /^((?:https|wss):\/\/[^/?:]+):443(?=[/?]|$)|^((?:http|ws):\/\/[^/?:]+):80(?=[/?]|$)/;
const STRAY_STAR = /\/\*(\/|$)|(^|\/)\*\.\w/;

const HOSTS: Partial<Record<FieldName, FieldName>> = { url: 'host', pageUrl: 'pageSite', initiator: 'initiatorHost' };

const narrowed = (text: string) => text.replace(FULL_WIDTH, (wide) => (wide === '。' ? '.' : wide.normalize('NFKC')));
const unwrapped = (text: string) => text.trim().replace(/^["'`<“‘「]\s*(.*?)\s*["'`>”’」]$/s, '$1');
const isAnchored = ({ op }: Comparison) => op === 'equals' || op === 'resembles' || op === 'prefix' || op === 'glob';
const hostPart = (text: string) => text.split(/[/?#]/, 1).join('');
const startsWithHost = (text: string) => looksLikeHost(wireHost(hostPart(text).replace(/:\d*$/, '')));
const withoutPort = (text: string) => text.replace(/:(443|80)\//, '/');
const write = (problem: string, spelling: string) => `${problem} Write ${spelling}.`;

/** Without what pasting adds, and with the plain punctuation that an input method makes wide. */
function cleaned(typed: string): string {
  const text = unwrapped(typed);
  const plain = narrowed(text);
  const origin = /^(\w+:\/\/)?[^/?#]*\/?/.exec(plain)?.[0] ?? '';
  return text.startsWith(origin) ? text : plain;
}

function commonDoubt({ op, value }: Typed, text: string): string | undefined {
  if (op !== 'glob' && STRAY_STAR.test(text))
    return `In "${value}" the star is plain text. To make it a wildcard, use the operator "glob".`;
  return /[？＆＝／]/.test(text) ? write(`"${value}" has full-width punctuation.`, `"${narrowed(text)}"`) : undefined;
}

const fragmentDoubt = ({ value }: Typed, text: string) =>
  write(`"${value}" never matches: a request has no fragment.`, `"${text.replace(/#.*/s, '')}"`);

const oneOf = (typed: Typed, values: string[]): Condition | undefined => {
  const [only, ...others] = [...new Set(values)].map((value): Condition => ({ ...typed, value }));
  if (only && others.length > 0) return { any: [only, ...others] };
  return values[0] === typed.value ? undefined : only;
};

function wholeUrls(text: string, { field, op }: Typed): string[] {
  const [, scheme = '', host = '', rest = ''] =
    (op === 'glob' ? /^(\w+:\/\/)([^/]*)(.*)$/s : /^(\w+:\/\/)([^/?]*)(.*)$/s).exec(text) ?? [];
  const origin = scheme.toLowerCase() + host.replace(/(?<=^|@)[^@]*$/, (name) => name.toLowerCase());
  const short = origin.replace(DEFAULT_PORT, '$1$2');
  if (field === 'initiator') return [short + rest.replace(/^\/$/, '')];
  if (rest.startsWith('/') || (op === 'glob' && host.endsWith('*'))) return [short + rest];
  if (op === 'glob' && host.includes('*')) return [short, `${short}/`];
  if (rest || (op !== 'prefix' && op !== 'contains')) return [`${short}/${rest}`];
  // ":80" is also the start of ":8080".
  return short === origin ? [origin] : [origin, `${short}/`];
}

const readUrl: Read = (typed, schemes) => {
  const { field, op, value } = typed;
  if (op === 'domain') {
    const host = { ...typed, field: HOSTS[field] ?? field };
    return readHost(host, schemes) ?? host;
  }
  if (field !== 'initiator' && USUAL.test(value)) return undefined;
  const text = cleaned(value).replace(/^\/\/(?=\w+[.:])/, isAnchored(typed) ? '' : '//');
  const isWhole = SCHEME.test(text);
  const isAddress = isWhole || startsWithHost(text) || /^\/\S*$/.test(text);
  if (field === 'url' && /#(?![^[]*\])/.test(text)) return fragmentDoubt(typed, text);
  if (!isAddress && !isAnchored(typed)) return op === 'suffix' ? oneOf(typed, [value, value.trimEnd()]) : undefined;
  const doubt = commonDoubt(typed, text);
  if (doubt) return doubt;
  // An address that need not stand first can also be named in a query, as it was typed.
  if (isWhole) return oneOf(typed, [...(isAnchored(typed) ? [] : [text]), ...wholeUrls(text, typed)]);
  if (!isAnchored(typed)) {
    // "README.md" looks like a host too.
    const isHost = startsWithHost(text) && /[/:]|\..*\.|\.(com|net|org|test)$/i.test(text);
    return oneOf(typed, isHost ? [text, withoutPort(text.replace(/^[^/?]*/, wireHost))] : [text]);
  }
  const isOtherUrl =
    (field === 'url' ? /^file:/ : /^null$|^[a-z-]+:(?!\d)/).test(text) ||
    ['https://', 'http://', 'wss://', 'ws://'].some((one) => one.startsWith(text));
  if (isOtherUrl || (op === 'glob' && /^[\w:/]*[*?[]/.test(text) && !startsWithHost(text) && !text.startsWith('/')))
    return oneOf(typed, [text, withoutPort(text)]);
  if (startsWithHost(text) || /^[\w-]+:\d/.test(text))
    return oneOf(
      typed,
      schemes.flatMap((scheme) => wholeUrls(scheme + text, typed)),
    );
  if (text.startsWith('/'))
    return `"${value}" never matches a whole URL. Compare the path, or use the operator "contains".`;
  return `"${value}" never matches: a URL starts with "https://" or "http://". Write it whole, or use the operator "contains".`;
};

const readHost: Read = (typed) => {
  const { field, op, value } = typed;
  if (/^[\w-]+(\.[\w-]+)*$/.test(value)) return undefined;
  const text = narrowed(unwrapped(value)).replace(/^(\w+:|\*:)?\/\/|\/\*?$/g, '');
  const [, host = text, port] = /^([^:]*|\[.*\]):(\d+)$/.exec(text) ?? [];
  if (/[/#]/.test(text) || (port && field !== 'host'))
    return write(`"${value}" never matches: a host has no port or path.`, `"${hostPart(text).replace(/:\d+$/, '')}"`);
  const bare = op === 'domain' ? host.replace(/^\*?\./, '') : op === 'suffix' ? host.replace(/^\*/, '') : host;
  const meant: Comparison = { ...typed, op: op === 'equals' && bare.includes('*') ? 'glob' : op, value: bare };
  if (port) return { all: [meant, { field: 'port', op: 'equals', value: Number(port) }] };
  return meant.op === op && bare === value ? undefined : meant;
};

const readPath: Read = (typed, schemes) => {
  const { op, value } = typed;
  if (/^\/[\w/.%-]*$/.test(value)) return undefined;
  const text = unwrapped(value)
    .replace(/^／.*/s, narrowed)
    .replace(/^\.(?=\/)/, isAnchored(typed) ? '' : '.');
  if (!isAnchored(typed) && !/^\/\S*$|[?#]/.test(text) && !SCHEME.test(text)) return undefined;
  if (SCHEME.test(narrowed(text)) && isAnchored(typed)) {
    const asUrl = (more: Partial<Typed>): Condition => {
      const whole = { ...typed, field: 'url', value: text, ...more } as const;
      const reading = readUrl(whole, schemes);
      return typeof reading === 'object' ? reading : whole;
    };
    return op === 'equals' ? { any: [asUrl({}), asUrl({ op: 'prefix', value: `${text}?` })] } : asUrl({});
  }
  if (isAnchored(typed) && text.includes('/') && startsWithHost(text))
    return write(`"${value}" never matches: a path has no host.`, `"${text.slice(text.indexOf('/'))}"`);
  if (text.includes('#')) return fragmentDoubt(typed, text);
  if (op !== 'glob' && text.includes('?'))
    return write(`"${value}" never matches: a path has no query.`, `"${text.replace(/\?.*/s, '')}"`);
  const lacksSlash = isAnchored(typed) && !(op === 'glob' ? /^[/*?[]/ : /^(\/|$)/).test(text);
  return commonDoubt(typed, text) ?? oneOf(typed, [lacksSlash ? `/${text}` : text]);
};

/** For a field that never has what `extra` finds. */
const without =
  (extra: RegExp): Read =>
  (typed) =>
    typed.op === 'contains' || typed.op === 'suffix' ? undefined : oneOf(typed, [typed.value.replace(extra, '')]);

const readMethod: Read = (typed) => oneOf(typed, typed.value.trim().split(/\s*[,|]\s*/));

/** The path as a server reads it, which the WAF's URI is. */
const readServedPath: Read = (typed) =>
  typed.op === 'equals' || typed.op === 'prefix' ? oneOf(typed, [typed.value.replace(/^(?=[^/])/, '/')]) : undefined;

const withoutParameters = without(/^\s+|\s*(;.*)?$/g);

const READERS: Partial<Record<FieldName, Read>> = {
  url: readUrl,
  pageUrl: readUrl,
  initiator: readUrl,
  host: readHost,
  initiatorHost: readHost,
  pageSite: readHost,
  path: readPath,
  scheme: without(/\s|:(\/\/)?/g),
  port: without(/[\s:]/g),
  queryString: without(/^\?/),
  method: readMethod,
  mime: withoutParameters,
  requestMime: withoutParameters,
  responseMime: withoutParameters,
};

function readingsOf(comparison: Comparison, { stage }: Rule): Reading[] {
  const { field, op, value, transform } = comparison;
  const isServed = field === 'path' && transform?.at(-1)?.type === 'normalizePath';
  const read = isServed ? readServedPath : transform?.length ? undefined : READERS[field];
  if (!read || OPERATORS[op].takes === 'network') return [];
  const schemes = stage === 'message' && field === 'url' ? ['wss://', 'ws://'] : ['https://', 'http://'];
  if (op === 'in' && Array.isArray(value))
    return value.map((one) =>
      typeof one === 'string' ? read({ ...comparison, op: 'equals', value: one }, schemes) : undefined,
    );
  if (typeof value !== 'string') return [];
  return [
    op === 'regex'
      ? isServed
        ? undefined
        : regexDoubt({ ...comparison, value })
      : read({ ...comparison, value }, schemes),
  ];
}

function respelled(condition: Condition, rule: Rule): Condition {
  if ('not' in condition) return { not: respelled(condition.not, rule) };
  if ('all' in condition) return { all: condition.all.map((one) => respelled(one, rule)) };
  if (!isComparison(condition)) return { any: condition.any.map((one) => respelled(one, rule)) };
  const meant = readingsOf(condition, rule).filter((reading) => typeof reading === 'object');
  return condition.op === 'in' && meant.length > 0 ? { any: [condition, ...meant] } : (meant[0] ?? condition);
}

const allReadings = (rule: Rule) => comparisonsIn(rule.when).flatMap((comparison) => readingsOf(comparison, rule));

export const withMeantAddresses = (rule: Rule): Rule =>
  rule.when && allReadings(rule).some((reading) => typeof reading === 'object')
    ? { ...rule, when: respelled(rule.when, rule) }
    : rule;

export const addressDoubts = (rule: Rule): string[] => allReadings(rule).filter((one) => typeof one === 'string');
