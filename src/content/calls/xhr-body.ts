// The bytes of an XHR's response, as the text, value or document that the page asks for.
const XML = /^(text\/xml|application\/xml|.+\+xml)$/;

const charsetIn = (type = '') => /;\s*charset="?([^";\s]+)/i.exec(type)?.[1];

function markedCharset([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  return first === 0xff && second === 0xfe ? 'utf-16le' : first === 0xfe && second === 0xff ? 'utf-16be' : undefined;
}

function orNull<T>(make: () => T): T | null {
  try {
    return make();
  } catch {
    return null;
  }
}

export class XhrBody {
  size = 0;
  readonly #parts: Uint8Array<ArrayBuffer>[] = [];
  readonly #mime: string;
  readonly #charset?: string;
  /** Finds the charset that a document names for itself. */
  readonly #declaration?: RegExp;
  #decoder?: TextDecoder;
  #decoded = 0;
  #text = '';
  readonly #values = new Map<XMLHttpRequestResponseType, unknown>();

  constructor(type: string | undefined, override: string | undefined, wanted: XMLHttpRequestResponseType) {
    this.#mime = ((override ?? type ?? 'text/xml').split(';')[0] ?? '').trim().toLowerCase();
    this.#charset = charsetIn(override) ?? charsetIn(type);
    if (XML.test(this.#mime) && wanted !== 'text') this.#declaration = /^<\?xml[^>]*encoding=["']([\w-]+)/;
    else if (this.#mime === 'text/html' && wanted === 'document')
      this.#declaration = /<meta[^>]*charset=["']?([\w-]+)/i;
  }

  add(bytes: Uint8Array<ArrayBuffer>): void {
    this.#parts.push(bytes);
    this.size += bytes.length;
  }

  text(isWhole: boolean): string {
    for (const part of this.#parts.slice(this.#decoded)) {
      this.#decoder ??=
        orNull(() => new TextDecoder(markedCharset(part) ?? this.#charset ?? this.#declaredIn(part))) ??
        new TextDecoder();
      this.#text += this.#decoder.decode(part, { stream: true });
    }
    this.#decoded = this.#parts.length;
    if (isWhole) this.#text += this.#decoder?.decode() ?? '';
    return this.#text;
  }

  /** The same object each time. The type "" asks for the document, if it is XML. */
  valueAs(type: XMLHttpRequestResponseType): unknown {
    if (!this.#values.has(type))
      this.#values.set(
        type,
        orNull(() => this.#make(type)),
      );
    return this.#values.get(type);
  }

  #declaredIn(start: Uint8Array): string | undefined {
    return this.#declaration?.exec(String.fromCharCode(...start.subarray(0, 1024)))?.[1];
  }

  #make(type: XMLHttpRequestResponseType): unknown {
    if (type === 'blob') return new Blob(this.#parts, { type: this.#mime });
    if (type === 'arraybuffer') return this.#bytes().buffer;
    if (type === 'json') return JSON.parse(new TextDecoder().decode(this.#bytes()));
    const isHtml = type === 'document' && this.#mime === 'text/html';
    if (!isHtml && !XML.test(this.#mime)) return null;
    const parsed = new DOMParser().parseFromString(this.text(true), isHtml ? 'text/html' : 'application/xml');
    return !isHtml && parsed.querySelector('parsererror') ? null : parsed;
  }

  #bytes(): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(this.size);
    let at = 0;
    for (const part of this.#parts) {
      bytes.set(part, at);
      at += part.length;
    }
    return bytes;
  }
}
