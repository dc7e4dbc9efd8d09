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

/** One pass over a ruleset. It learns, as it goes, the names of the values that end up in a secret. */
class Scrubber {
  readonly found = new Set<string>();

  constructor(private readonly secretSlots: Set<string>) {}

  ruleset(ruleset: Ruleset): Ruleset {
    const rules = ruleset.rules.map(({ let: named, ...rule }) => {
      const clean = this.walk(rule as Json, rule.name ?? rule.id) as Rule;
      const inLet = Object.entries(named ?? {}).map(([name, own]) => [
        name,
        own.template === undefined ? own : { ...own, template: this.named(name, own.template, name) },
      ]);
      return named ? { ...clean, let: Object.fromEntries(inLet) } : clean;
    });
    const profiles = Object.entries(ruleset.profiles ?? {}).map(([profile, values]) => {
      const clean = Object.entries(values).map(([name, value]) => {
        const text = this.named(name, String(value), `${profile} › ${name}`);
        return [name, text === String(value) ? value : text];
      });
      return [profile, Object.fromEntries(clean)];
    });
    return { ...ruleset, ...(ruleset.profiles && { profiles: Object.fromEntries(profiles) }), rules };
  }

  /** An address stays one, whatever it is used for. */
  private named(name: string, text: string, place: string): string {
    const isSecret = (this.secretSlots.has(name) || isSecretName(name)) && !/^https?:\/\//.test(text);
    return isSecret ? this.blanked(text, place) : this.scrubbed(text, place);
  }

  /** For a text that is a secret. It keeps its scheme and its slots, whose values are secret in turn. */
  private blanked(template: string, place: string): string {
    const scheme = SCHEME.exec(template)?.[0] ?? '';
    const attributes = /^set-cookie$/i.test(place) ? (/;.*/s.exec(template)?.[0] ?? '') : '';
    const pieces = piecesOf(template.slice(scheme.length, template.length - attributes.length));
    const texts = pieces.map((piece, at) => {
      if (typeof piece !== 'string') {
        this.secretSlots.add(piece.key ?? piece.name);
        return piece.source;
      }
      const isLabel = at < pieces.length - 1 && /^\W*[\w-]+=$/.test(piece);
      if (isLabel || piece === REDACTED || !/[\p{L}\d]/u.test(piece)) return piece;
      this.found.add(place);
      return REDACTED;
    });
    return scheme + texts.join('') + attributes;
  }

  /** For any other text, which may hold some. In a pattern, only what is plainly a token is one. */
  private scrubbed(text: string, place: string, isPattern = false): string {
    const hide = (value: string) => this.blanked(value, place);
    const plain = isPattern ? text : bodyWithoutCredentials(urlWithoutCredentials(text, hide), hide);
    const clean = plain.replace(TOKEN, REDACTED);
    if (clean !== text) this.found.add(place);
    return clean;
  }

  private inBytes(base64: string, place: string): string {
    const text = fromLooseUtf8(decodeBase64(base64) ?? new Uint8Array());
    const clean = encodeBase64(utf8Bytes(text)) === base64 ? this.scrubbed(text, place) : text;
    return clean === text ? base64 : encodeBase64(utf8Bytes(clean));
  }

  private walk(value: Json, place: string): Json {
    if (typeof value === 'string') return this.scrubbed(value, place);
    if (Array.isArray(value)) return value.map((item) => this.walk(item, place));
    if (!isJsonObject(value)) return value;
    const { type, field, op, name, key, path } = value;
    const label = textOf(name ?? key ?? (typeof path === 'string' ? path.split('/').at(-1) : undefined) ?? 'value');
    const isCookie = type === 'setCookie' || field === 'cookie';
    const holdsSecret = isCookie || isSecretName(label) || (type === 'setVariable' && this.secretSlots.has(label));
    const member = (own: string, item: Json): Json => {
      if (own === 'base64' && typeof item === 'string') return this.inBytes(item, place);
      if (own === 'regex' || (own === 'value' && (op === 'regex' || op === 'glob')))
        return mapTexts(item, (text) => this.scrubbed(text, place, true));
      const secret = own === 'value' && holdsSecret ? label : isSecretName(own) ? own : undefined;
      return secret === undefined ? this.walk(item, place) : mapTexts(item, (text) => this.blanked(text, secret));
    };
    return Object.fromEntries(Object.entries(value).map(([own, item]) => [own, member(own, item)]));
  }
}

/** `found` names the places: a header, a value of a profile, or a rule. */
export function withoutSecrets(given: Ruleset): { ruleset: Ruleset; found: string[] } {
  const secretSlots = new Set<string>();
  for (;;) {
    const [known, scrubber] = [secretSlots.size, new Scrubber(secretSlots)];
    const ruleset = scrubber.ruleset(given);
    if (secretSlots.size === known) return { ruleset, found: [...scrubber.found] };
  }
}
