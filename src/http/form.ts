// The fields of a form, URL-encoded or multipart. Multipart parsers hand out values, and cannot give the other parts back byte for byte.
import { Impossible } from './body';
import { headerValue, mimeTypeOf } from './headers';
import { decodedBody, type Message, withEditedText } from './message';
import { FORM, pairValues, withPair } from './pairs';

export const isUrlEncoded = ({ headers }: Message): boolean =>
  mimeTypeOf(headers) === 'application/x-www-form-urlencoded';

const GAP = '\r\n\r\n';
const quoted = (name: string) => name.replace(/["\r\n]/g, encodeURIComponent);

function delimiterOf({ headers }: Message): string | undefined {
  const type = headerValue(headers, 'content-type') ?? '';
  const [, inQuotes, bare = inQuotes] = /^multipart\/form-data.*;\s*boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(type) ?? [];
  return bare && `\r\n--${bare}`;
}

/** The first piece is what comes before the parts, and the last what ends them. */
const piecesOf = (message: Message, delimiter: string) => `\r\n${decodedBody(message).text}`.split(delimiter);

function partOf(piece: string): { head: string; name?: string; fileName?: string; value: string } {
  const end = piece.indexOf(GAP);
  const head = piece.slice(0, Math.max(0, end));
  const disposition = /^content-disposition:.*/im.exec(head)?.[0] ?? '';
  const [, inQuotes, name = inQuotes] = /;\s*name=(?:"([^"]*)"|([^\s;]+))/i.exec(disposition) ?? [];
  return {
    head,
    name,
    fileName: /;\s*filename="([^"]*)"/i.exec(disposition)?.[1],
    value: piece.slice(end + GAP.length),
  };
}

/** A file's value is its name. */
export function formValues(message: Message, name: string): string[] {
  if (isUrlEncoded(message)) return pairValues(decodedBody(message).text, FORM, name);
  const delimiter = delimiterOf(message);
  const parts = delimiter ? piecesOf(message, delimiter).slice(1, -1).map(partOf) : [];
  return parts.flatMap((part) => (part.name === quoted(name) ? (part.fileName ?? part.value) : []));
}

/** Sets one field, in the place of its first use; null removes it. */
export function withFormValue<M extends Message>(message: M, name: string, value: string | null): M {
  if (isUrlEncoded(message)) return withEditedText(message, withPair(decodedBody(message).text, FORM, name, value));
  const delimiter = delimiterOf(message);
  if (!delimiter) throw new Impossible('the body is not a form');
  const [start = '', ...pieces] = piecesOf(message, delimiter);
  const end = pieces.pop();
  if (!end?.startsWith('--')) throw new Impossible('the multipart body is not whole');
  if (`\r\n${value}`.includes(delimiter)) throw new Impossible('the value holds the form’s boundary');
  const parts = pieces.map(partOf);
  const position = parts.findIndex((part) => part.name === quoted(name));
  const old = parts[position];
  const head =
    old && old.fileName === undefined ? old.head : `\r\nContent-Disposition: form-data; name="${quoted(name)}"`;
  const kept = pieces.filter((_, at) => parts[at]?.name !== quoted(name));
  if (value !== null) kept.splice(old ? position : kept.length, 0, head + GAP + value);
  return withEditedText(message, [start, ...kept, end].join(delimiter).slice('\r\n'.length));
}
