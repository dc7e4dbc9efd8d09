// Takes credentials out of text. They are known by name, so one under an unusual name is missed.

export const REDACTED = 'REDACTED';

const HEADER =
  /^(set-)?cookie2?$|authorization$|(^|-)(auth|token|secret|password|session(-?id)?|(api|access|subscription)-?key|[cx]srf(token)?|jwt)($|-)/i;
const FIELD =
  /^(pass|passwd|pwd|token|jwt|authorization|session[_-]?id|x-amz-(signature|credential|security-token))$|(password|secret|api[_-]?key|private[_-]?key|(access|refresh|auth|session|[cx]srf)[_-]?token)$|^id[_-]?token$/i;

export const isCredentialHeader = (name: string): boolean => HEADER.test(name);
export const isCredentialField = (name: string): boolean => FIELD.test(name);

/** What stands in a credential's place. */
type Hide = (value: string) => string;

const redact: Hide = () => REDACTED;

const inPairs = (text: string, hide: Hide) =>
  text.replace(/(?<=^|[?&#])([\w.%[\]-]+)=([^&#]*)/g, (pair, name, value) =>
    FIELD.test(name.replace(/(%5D|\])$/i, '')) ? `${name}=${hide(value)}` : pair,
  );

const inJson = (text: string, hide: Hide) =>
  text.replace(/"([^"\\]*(?:\\.[^"\\]*)*)"(?:(\s*:\s*)"([^"\\]*(?:\\.[^"\\]*)*)")?/g, (whole, name, colon, value) =>
    colon && FIELD.test(name) ? `"${name}"${colon}"${hide(value)}"` : whole,
  );

const inMultipart = (text: string, hide: Hide) =>
  text.replace(/(; name="([^"]*)"\r\n\r\n)([^\r]*)/g, (whole, head, name, value) =>
    FIELD.test(name) ? head + hide(value) : whole,
  );

export const urlWithoutCredentials = (url: string, hide = redact): string =>
  inPairs(url.replace(/^(\w+:\/\/)[^/?#]*@/, '$1'), hide);

export function bodyWithoutCredentials(body: string, hide = redact): string {
  if (/^\s*(\[|\{(?!\{))/.test(body)) return inJson(body, hide);
  if (body.startsWith('--')) return inMultipart(body, hide);
  return /\s/.test(body) ? body : inPairs(body, hide);
}
