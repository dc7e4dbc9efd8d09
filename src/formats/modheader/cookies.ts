import { COOKIES } from '../../http/pairs';
import { isOnAt, type Part } from '../../loading/exports/carry';
import { headerTextAt } from '../../loading/exports/headers';
import type { Cursor } from '../../loading/translation/cursor';
import { regexProblem } from '../../rules/patterns';
import type { Step } from '../../rules/steps';
import { constantText, escapeTemplate } from '../../rules/template';
import { valueAt } from './value';

const nameAt = (row: Cursor) => headerTextAt(row.get('name'), row.get('name').text()).trim();

/** Edits every cookie whose name a regex finds; an undefined value removes them. */
function matchingCookiesPart(name: Cursor, value: string | undefined): Part {
  const regex = name.text();
  const problem = regexProblem(regex) ?? (/\\[1-9]/.test(regex) && 'Its cookie name refers back to a group.');
  if (problem) return name.error(problem) ?? { do: [] };
  const edited = value === undefined ? '' : `\${1}\n;${COOKIES.encode(value).split('$').join('$$')}\n`;
  // Each name gets a line to itself, so that the regex sees nothing else and its anchors hold.
  const transform: Step[] = [
    { type: 'replace', regex: '([^=;\\s][^=;]*)=?([^;]*)[;\\s]*', with: '${1}\n;${2}\n' },
    { type: 'replace', regex: `(?m)^(?!;)(.*?(?:${regex}).*)\\n;.*\\n`, with: edited },
    { type: 'replace', regex: '\\n;(.*)\\n', with: '=${1}; ' },
    { type: 'replace', regex: '; $', with: '' },
  ];
  return {
    let: { cookies: { field: 'requestHeader', key: 'Cookie', transform } },
    do: [{ type: 'setHeader', name: 'Cookie', value: '{{cookies}}', ifPresent: true }],
  };
}

export function cookiePart(row: Cursor, keepsEmpty: boolean): Part {
  const isRegex = isOnAt(row.get('regexEnabled'), false);
  const name = nameAt(row);
  const { value, let: named } = valueAt(row.get('value'), /^[\w-]+$/.test(name) ? `{{cookie.${name}}}` : undefined);
  const isRemoval = !value && !keepsEmpty;
  if (!isRegex)
    return { let: named, do: [isRemoval ? { type: 'removeCookie', name } : { type: 'setCookie', name, value }] };
  const text =
    constantText(value) ?? row.get('value').error('Sluice cannot fill in a value for cookies that a regex picks.');
  return matchingCookiesPart(row.get('name'), isRemoval ? undefined : text);
}

export function appendedCookiePart(row: Cursor): Part {
  const { value, let: named } = valueAt(row.get('value'));
  return { let: named, do: [{ type: 'addHeader', name: 'Cookie', value: `${escapeTemplate(nameAt(row))}=${value}` }] };
}

const ATTRIBUTES = { domain: 'Domain', path: 'Path', maxAge: 'Max-Age', sameSite: 'SameSite', priority: 'Priority' };
const FLAGS = { secure: 'Secure', httpOnly: 'HttpOnly', partitioned: 'Partitioned' };

function attributesAt(row: Cursor): string[] {
  const expires = row.get('expires');
  const time = expires.isBlank
    ? undefined
    : new Date(typeof expires.value === 'number' ? expires.value : expires.text());
  if (time && Number.isNaN(time.getTime())) expires.error('Expected the time at which the cookie expires.');
  return [
    ...Object.entries(ATTRIBUTES).flatMap(([key, label]) =>
      row.get(key).isBlank ? [] : [`${label}=${headerTextAt(row.get(key))}`],
    ),
    ...(time ? [`Expires=${time.toUTCString()}`] : []),
    ...Object.entries(FLAGS).flatMap(([key, label]) => (isOnAt(row.get(key), false) ? [label] : [])),
  ];
}

const ADDED_LINE =
  'Sluice adds this Set-Cookie after the server’s own. It replaces that cookie only if name, domain and path agree.';

/** The browser shows a server's Set-Cookie to no extension. One more line can be added, and the later line wins. */
export function setCookiePart(row: Cursor, keepsEmpty: boolean): Part {
  const { value, let: named } = valueAt(row.get('value'));
  const needsOld = ['regexEnabled', 'retainExistingCookie'].map((key) => row.get(key)).find((at) => isOnAt(at, false));
  const obstacle = needsOld ?? (value || keepsEmpty ? undefined : row.get('value'));
  obstacle?.error('It edits the server’s own Set-Cookie, which the browser does not let Sluice read.');
  if (!obstacle && isOnAt(row.get('enabled'), true)) row.warn(ADDED_LINE);
  const line = [`${escapeTemplate(nameAt(row))}=${value}`, ...attributesAt(row).map(escapeTemplate)].join('; ');
  return {
    stage: 'response',
    let: named,
    do: obstacle ? [] : [{ type: 'addHeader', name: 'Set-Cookie', value: line }],
  };
}
