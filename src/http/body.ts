import { isValidJson } from '../json/scan';
import { encodeBase64 } from './base64';
import { type Decoded, decodeBody, utf8Bytes } from './charset';

/** Thrown to the engine, which awaits `load` if the rule can still match, and then asks again. */
export class NotLoaded {
  constructor(readonly load: () => Promise<void>) {}
}

/** An action or comparison cannot be carried out. The reason becomes a note, and the message stays as it was. */
export class Impossible {
  constructor(readonly reason: string) {}
}

/** With `onlyJson`, it may give nothing for a body that is still arriving and is plainly no JSON. */
type Fetch = (onlyJson: boolean) => Uint8Array | undefined | Promise<Uint8Array | undefined>;

interface BodyOptions {
  /** The length in bytes, where it is known without reading. */
  size?: number;
  /** Why the body must not be replaced. */
  locked?: string;
  /** Why its bytes are only some of the whole. */
  gap?: string;
}

/** The bytes of a message. They never change, and are fetched at most once, when a rule first needs them. */
export class Body {
  static readonly NONE = Body.of(new Uint8Array());

  private loading?: Promise<void>;
  private isNoJson = false;
  private encoded?: string;
  private view?: Decoded & { contentType: string; isJson?: boolean };

  private constructor(
    private source: Uint8Array | Impossible | Fetch,
    readonly options: BodyOptions,
  ) {}

  static of(content: Uint8Array | string, options: BodyOptions = {}): Body {
    return new Body(typeof content === 'string' ? utf8Bytes(content) : content, options);
  }

  /** `fetch` may throw an Impossible. */
  static lazy(fetch: Fetch, options: BodyOptions = {}): Body {
    return new Body(fetch, options);
  }

  static unreadable(reason: string, options: BodyOptions = {}): Body {
    return new Body(new Impossible(reason), options);
  }

  /** The bytes, if they are at hand. */
  get loaded(): Uint8Array | undefined {
    return this.source instanceof Uint8Array ? this.source : undefined;
  }

  /** Throws NotLoaded or Impossible, as do `size`, `base64`, `decoded` and `jsonText`. */
  get bytes(): Uint8Array {
    if (this.source instanceof Uint8Array) return this.source;
    throw this.source instanceof Impossible ? this.source : new NotLoaded(() => this.load());
  }

  get size(): number {
    return this.options.size ?? this.bytes.length;
  }

  /** It is kept, since a mock with no template has one body for all its requests. */
  get base64(): string {
    this.encoded ??= encodeBase64(this.bytes);
    return this.encoded;
  }

  /** The same bytes, holding on to nothing else: no decoded text, and no way to fetch them. */
  detached(): Body {
    return new Body(
      typeof this.source === 'function' ? new Impossible('no rule needed it') : this.source,
      this.options,
    );
  }

  /** Whether `load` has yet to fetch it. */
  get isOutstanding(): boolean {
    return typeof this.source === 'function';
  }

  load(onlyJson = false): Promise<void> {
    if (onlyJson && this.isNoJson) return Promise.resolve();
    this.loading ??= (async () => {
      if (typeof this.source !== 'function') return;
      try {
        const bytes = await this.source(onlyJson);
        if (bytes) this.source = bytes;
        else [this.isNoJson, this.loading] = [true, undefined];
      } catch (error) {
        this.source = error instanceof Impossible ? error : new Impossible('the browser did not hand over the body');
      }
    })();
    return this.loading;
  }

  decoded(contentType = ''): Decoded {
    if (this.view?.contentType !== contentType) this.view = { ...decodeBody(this.bytes, contentType), contentType };
    return this.view;
  }

  /** The text, if it is valid JSON. */
  jsonText(contentType = ''): string | undefined {
    if (typeof this.source === 'function')
      throw this.isNoJson ? new Impossible('the body is not JSON') : new NotLoaded(() => this.load(true));
    const view: NonNullable<Body['view']> = this.decoded(contentType) as NonNullable<Body['view']>;
    view.isJson ??= isValidJson(view.text);
    return view.isJson ? view.text : undefined;
  }
}
