// The API of Sluice scripts. docs/scripts.md explains it.

/** Base64 unless `encoding` is "utf-8". */
export interface BodyInit {
  encoding?: 'base64' | 'utf-8';
  content: string;
}

export interface Body extends BodyInit {
  /** Always "base64" in a body that Sluice hands over. */
  encoding: 'base64' | 'utf-8';
  /** In bytes, as it was handed over. */
  readonly size: number;
  /** The content as text, in the body's own charset. It can be set. Reading it throws if the body is a stream. */
  text: string;
}

export type Pair = [name: string, value: string];

export interface Cookie {
  name: string;
  value: string;
}

interface HttpMessage {
  readonly version: string;
  headers: Pair[];
  cookies: Cookie[];
  /** Null if there is none. */
  get body(): Body | null;
  set body(body: BodyInit | string | Uint8Array | ArrayBuffer | null);
}

export interface Request extends HttpMessage {
  method: string;
  url: string;
  query: Pair[];
}

export interface Response extends HttpMessage {
  status: number;
  status_text: string;
  readonly timing: { time_to_first_byte: null; time_to_last_byte: null };
}

export interface Message {
  readonly id: string;
  /** ISO 8601. */
  readonly timestamp: string;
  readonly direction: 'ClientToServer' | 'ServerToClient';
  opcode: 'Text' | 'Binary';
  get content(): Body;
  set content(content: BodyInit | string | Uint8Array | ArrayBuffer);
}

export interface HttpLayer<Answer extends Response | null = Response | null> {
  readonly type: 'Http';
  data: { request: Request; response: Answer; readonly error: null };
}

export interface WebSocketLayer {
  readonly type: 'WebSocket';
  readonly data: {
    /** A page sees only the URL of a handshake, so it has no headers. */
    readonly handshake_request: Request;
    readonly handshake_response: Response;
    /** The socket's last messages before this one. */
    readonly messages: readonly Message[];
    readonly closed: boolean;
  };
}

export interface Flow<Layer = HttpLayer | WebSocketLayer> {
  /** The same in every hook of one exchange, or of one socket. */
  readonly id: string;
  /** ISO 8601. */
  readonly start_time: string;
  readonly end_time: string | null;
  readonly close_reason: null;
  readonly resilience_trace: null;
  /** Each is "name" or "name:value". */
  tags: string[];
  readonly matched_rules: readonly string[];
  rule_variables: Record<string, string>;
  readonly network: {
    client_ip: string;
    client_port: number;
    /** The host's name: a browser does not tell its address. */
    server_ip: string;
    server_host: string;
    server_port: number;
    protocol: 'TCP';
    tls: boolean;
    tls_version: null;
    sni: string | null;
  };
  layer: Layer;
}

export interface Connection {
  id: string;
  client_addr: string;
  server_addr: string;
  tls_sni: string | null;
}

export interface Totals {
  duration_ms: number;
  bytes_sent: number;
  bytes_received: number;
  flows_count: number;
}

/** Every hook's first argument. It reads the body of the request, response or message at hand. */
export interface Context extends RelayBody {
  setTag(name: string, value?: string): void;
  setVariable(name: string, value: unknown): void;
}

export interface Respond {
  action: 'respond';
  status?: number;
  headers?: Pair[] | Record<string, string | string[]>;
  /** Text, bytes or a body. Any other value is sent as JSON. */
  body?: unknown;
}

/** Answers an outgoing WebSocket message in the server's place. */
export interface Reply {
  action: 'reply';
  body: unknown;
}

export interface Drop {
  action: 'drop';
}

// biome-ignore lint/suspicious/noConfusingVoidType: a hook need not return anything.
type Result<Value> = Value | undefined | void | Promise<Value | undefined | void>;
type HttpHook<Answer extends Response | null> = (
  ctx: Context,
  flow: Flow<HttpLayer<Answer>>,
) => Result<Flow<HttpLayer<Answer>> | Respond | Drop>;
type SocketHook<Rest extends unknown[]> = (
  ctx: Context,
  flow: Flow<WebSocketLayer>,
  ...rest: Rest
) => Result<Flow<WebSocketLayer>>;

export type RequestHook = HttpHook<null>;
export type ResponseHook = HttpHook<Response>;
export type MessageHook = (
  ctx: Context,
  flow: Flow<WebSocketLayer>,
  message: Message,
) => Result<Message | 'DROP' | Drop | Reply>;

declare global {
  var onConnect: (ctx: Context, connection: Connection) => Result<{ drop: boolean; reason?: string }>;
  var onRequestHeaders: RequestHook;
  var onRequest: RequestHook;
  var onResponseHeaders: ResponseHook;
  var onResponse: ResponseHook;
  var onDisconnect: (ctx: Context, connection: Connection, totals: Totals) => unknown;
  var onWebSocketStart: SocketHook<[]>;
  var onWebSocketMessage: MessageHook;
  var onEvent: (
    ctx: Context,
    flow: Flow,
    event: Message & { readonly event: string | null },
  ) => Result<Message | 'DROP' | Drop>;
  var onWebSocketError: SocketHook<[error: string]>;
  var onWebSocketEnd: SocketHook<[code: number, reason: string]>;
  var onError: (ctx: Context, flow: Flow, message: string, hook: string) => unknown;

  class RelayBody {
    private constructor();
    /** The body cannot be read, because it is a stream or over the size limit. */
    readonly truncated: boolean;
    /** The next bytes, 65,536 at most unless told otherwise; none at the end. */
    read(limit?: number): Promise<Uint8Array>;
    text(): Promise<string>;
    json<Value = unknown>(): Promise<Value>;
    close(): void;
  }

  /** JSON copies, shared by the scripts of one ruleset. */
  const sharedState: {
    get<Value = unknown>(key: string): Value | undefined;
    set(key: string, value: unknown): void;
    delete(key: string): boolean;
    clear(): void;
    keys(): string[];
    size(): number;
  };

  const relay: {
    log(...values: unknown[]): void;
    /** A script has no environment. */
    env(name: string): undefined;
    uuid(): string;
    /** Of the text's UTF-8, in hexadecimal. */
    hash(algorithm: 'md5' | 'sha1' | 'sha256' | 'sha512', text: string): string;
    /** Always throws: a script has no network. */
    fetch(url: string): never;
    /** Between text and the Base64 of its UTF-8. */
    base64: { encode(text: string): string; decode(base64: string): string };
    json: { parseSafe(text: string): unknown; stringifyPretty(value: unknown): string };
  };

  interface Console {
    log(...values: unknown[]): void;
    info(...values: unknown[]): void;
    warn(...values: unknown[]): void;
    error(...values: unknown[]): void;
    debug(...values: unknown[]): void;
  }
  var console: Console;
  function atob(base64: string): string;
  function btoa(bytes: string): string;
}
