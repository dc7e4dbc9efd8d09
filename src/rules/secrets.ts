// Finds the tokens in a ruleset, so that it can be shared without them.

import { decodeBase64, encodeBase64 } from '../http/base64';
import { fromLooseUtf8, utf8Bytes } from '../http/charset';
import {
  bodyWithoutCredentials,
  isCredentialField,
  isCredentialHeader,
  REDACTED,
  urlWithoutCredentials,
} from '../http/credentials';
import type { Json } from '../json/value';
import { isJsonObject, mapTexts, textOf } from '../json/value';
import type { Rule, Ruleset } from './ruleset';
import { piecesOf } from './template';

const TOKEN = /\beyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*|(?<=\bBearer )(?!REDACTED)[\w.~+/=-]{8,}/g;
const SCHEME = /^\s*(Bearer|Basic|Token)(\s+|$)/i;

const isSecretName = (name: unknown) =>
  typeof name === 'string' && (isCredentialHeader(name) || isCredentialField(name));

/** `found` names the places: a header, a value of a profile, or a rule. */
export function withoutSecrets(ruleset: Ruleset): { ruleset: Ruleset; found: string[] } {
  const found = new Set<string>();
  const secretSlots = new Set<string>();

  /** Keeps its scheme and its slots, whose values are secret in turn. */
  function blanked(template: string, place: string): string {
    const scheme = SCHEME.exec(template)?.[0] ?? '';
    const pieces = piecesOf(template.slice(scheme.length)).map((piece) => {
      if (typeof piece !== 'string') secretSlots.add(piece.name);
      else if (/[\p{L}\d]/u.test(piece) && piece !== REDACTED && !/^\W*[\w-]+=$/.test(piece)) found.add(place);
      else return piece;
      return typeof piece === 'string' ? REDACTED : piece.source;
    });
    return scheme + pieces.join('');
  }

  function scrubbed(text: string, place: string): string {
    const clean = bodyWithoutCredentials(urlWithoutCredentials(text)).replace(TOKEN, REDACTED);
    const [before = [], after = []] = [text, clean].map((one) =>
      piecesOf(one).filter((piece) => typeof piece !== 'string'),
    );
    // A parameter's value may be a slot. That stays, and what fills it goes.
    const lost = before.filter(({ source }) => !after.some((slot) => slot.source === source));
    for (const { name } of lost) secretSlots.add(name);
    const result = lost.length > 0 ? text.replace(TOKEN, REDACTED) : clean;
    if (result !== text) found.add(place);
    return result;
  }

  function inBytes(base64: string, place: string): string {
    const text = fromLooseUtf8(decodeBase64(base64) ?? new Uint8Array());
    const clean = encodeBase64(utf8Bytes(text)) === base64 ? scrubbed(text, place) : text;
    return clean === text ? base64 : encodeBase64(utf8Bytes(clean));
  }

  function walk(value: Json, place: string): Json {
    if (typeof value === 'string') return scrubbed(value, place);
    if (Array.isArray(value)) return value.map((item) => walk(item, place));
    if (!isJsonObject(value)) return value;
    const { type, field, name, key, path } = value;
    const label = name ?? key ?? (typeof path === 'string' ? path.split('/').at(-1) : undefined);
    const holdsSecret = type === 'setCookie' || field === 'cookie' || isSecretName(label);
    const member = (own: string, item: Json): Json => {
      if (own === 'base64' && typeof item === 'string') return inBytes(item, place);
      const secret = own === 'value' && holdsSecret ? textOf(label ?? own) : isSecretName(own) ? own : undefined;
      return secret === undefined ? walk(item, place) : mapTexts(item, (text) => blanked(text, secret));
    };
    return Object.fromEntries(Object.entries(value).map(([own, item]) => [own, member(own, item)]));
  }

  const rules = ruleset.rules.map(({ let: named, ...rule }) => {
    const clean = walk(rule as Json, rule.name ?? rule.id) as Rule;
    const inLet = Object.entries(named ?? {}).map(([name, own]) => {
      const { template } = own;
      const isSecret = secretSlots.has(name) || isSecretName(name);
      return [
        name,
        template === undefined ? own : { template: isSecret ? blanked(template, name) : scrubbed(template, name) },
      ];
    });
    return named ? { ...clean, let: Object.fromEntries(inLet) } : clean;
  });
  const profiles = Object.entries(ruleset.profiles ?? {}).map(([profile, values]) => {
    const clean = Object.entries(values).map(([name, value]) => {
      const hide = secretSlots.has(name) || isSecretName(name) ? blanked : scrubbed;
      const text = hide(String(value), `${profile} › ${name}`);
      return [name, text === String(value) ? value : text];
    });
    return [profile, Object.fromEntries(clean)];
  });
  return {
    ruleset: { ...ruleset, ...(ruleset.profiles && { profiles: Object.fromEntries(profiles) }), rules },
    found: [...found],
  };
}
