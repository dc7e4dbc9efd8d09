// Takes credentials out of text. They are known by name, so one under an unusual name is missed.

export const REDACTED = 'REDACTED';

const HEADER =
  /^(set-)?cookie2?$|authorization$|(^|-)(auth|token|secret|password|session(-?id)?|(api|access|subscription)-?key|[cx]srf(token)?|jwt)($|-)/i;
const FIELD =
  /^(pass|passwd|pwd|token|jwt|authorization|session[_-]?id|x-amz-(signature|credential|security-token))$|(password|secret|api[_-]?key|private[_-]?key|(access|refresh|auth|session|[cx]srf)[_-]?token)$|^id[_-]?token$/i;

export const isCredentialHeader = (name: string): boolean => HEADER.test(name);
export const isCredentialField = (name: string): boolean => FIELD.test(name);

const inPairs = (text: string) =>
  text.replace(/(?<=^|[?&#])([\w.%[\]-]+)=[^&#]*/g, (pair, name) =>
    FIELD.test(name.replace(/(%5D|\])$/i, '')) ? `${name}=${REDACTED}` : pair,
  );

const inJson = (text: string) =>
  text.replace(/"([^"\\]*(?:\\.[^"\\]*)*)"(?:(\s*:\s*)"[^"\\]*(?:\\.[^"\\]*)*")?/g, (whole, name, colon) =>
    colon && FIELD.test(name) ? `"${name}"${colon}"${REDACTED}"` : whole,
  );

const inMultipart = (text: string) =>
  text.replace(/(; name="([^"]*)"\r\n\r\n)[^\r]*/g, (whole, head, name) =>
    FIELD.test(name) ? head + REDACTED : whole,
  );

export const urlWithoutCredentials = (url: string): string => inPairs(url.replace(/^(\w+:\/\/)[^/?#]*@/, '$1'));

export function bodyWithoutCredentials(body: string): string {
  if (/^\s*[[{]/.test(body)) return inJson(body);
  if (body.startsWith('--')) return inMultipart(body);
  return /\s/.test(body) ? body : inPairs(body);
}
