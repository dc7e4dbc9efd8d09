// Runs inside QuickJS, from its own source text: it can use nothing from outside the function.
import type { Guest } from './globals';

/** One call of a hook. In `flow` and `message`, a body is the number by which the host knows it. */
export interface Order {
  hook: string;
  /** Left out for the hooks that are about a connection. */
  flow?: FlowParts;
  message?: { content: unknown };
  /** The body that the first argument reads. */
  body: number | null;
  /** The arguments after these. */
  rest: unknown[];
  /** Whether what the hook returns and edits is of any use. */
  isHeeded: boolean;
}

type Side = { body: unknown } | null | undefined;

interface FlowParts {
  tags: string[];
  rule_variables: Record<string, string>;
  layer: { data: { request?: Side; response?: Side; handshake_request?: Side; messages?: { content: unknown }[] } };
}

/** Returns the function that carries out an order, or with the order null, reports what was thrown. */
export function startRunner({ ask, show, lineOf }: Guest): (order: string, thrown?: unknown) => void {
  const { parse } = JSON;
  const finders = new Map<string, () => unknown>();
  /** For each body that was handed out, what to tell the host of it. Telling must not read it. */
  const reports = new WeakMap<object, () => unknown>();

  const bytesOf = (base64: string) => Uint8Array.from(ask<string>('atob', base64), (one) => one.charCodeAt(0));

  class RelayBody {
    readonly #body: unknown;
    #position = 0;

    constructor(body: unknown) {
      this.#body = body;
    }

    get truncated() {
      return ask('isUnreadable', this.#body);
    }

    async read(limit = 65_536) {
      const bytes = bytesOf(ask('readBytes', this.#body, this.#position, Number(limit)));
      this.#position += bytes.length;
      return bytes;
    }

    async text() {
      return ask<string>('readText', this.#body);
    }

    async json() {
      return parse(ask('readText', this.#body));
    }

    close() {}
  }
  Object.assign(globalThis, { RelayBody });

  function bodyOf(number: unknown) {
    if (number === null) return null;
    let written: unknown;
    let isWritten = false;
    const body = {
      encoding: 'base64',
      get content() {
        return isWritten ? written : ask('content', number);
      },
      set content(value) {
        [written, isWritten] = [value, true];
      },
      get size() {
        return ask('size', number);
      },
      set size(_) {},
    };
    Object.defineProperty(body, 'text', {
      get: () =>
        !isWritten ? ask('readText', number) : body.encoding === 'base64' ? ask('decodeBase64', written) : written,
      set: (content) => Object.assign(body, { encoding: 'utf-8', content }),
    });
    reports.set(body, () => (isWritten ? { encoding: body.encoding, content: written } : { sameAs: number }));
    return body;
  }

  function reportOf(body: unknown): unknown {
    if (body instanceof ArrayBuffer || ArrayBuffer.isView(body)) {
      const bytes =
        body instanceof ArrayBuffer
          ? new Uint8Array(body)
          : new Uint8Array(body.buffer, body.byteOffset, body.byteLength);
      let binary = '';
      for (let at = 0; at < bytes.length; at += 1024) binary += String.fromCharCode(...bytes.subarray(at, at + 1024));
      return { encoding: 'base64', content: ask('btoa', binary), isBytes: true };
    }
    return reports.get(body as object)?.() ?? body;
  }

  const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
  const withReport = (holder: unknown, key: string) =>
    isObject(holder) && key in holder ? { ...holder, [key]: reportOf(holder[key]) } : holder;

  function conclude({ hook, flow, message }: Order, context: object, result: unknown): void {
    const has = (key: string) => isObject(result) && key in result;
    const isAction = has('action') || (hook === 'onConnect' && has('drop')) || (message && result === 'DROP');
    const [isFlow, isMessage] = [has('layer'), message && has('content')];
    const isIdle = result === undefined || result === null || result === context || (!flow && isObject(result));
    if (!isAction && !isFlow && !isMessage && !isIdle)
      throw new TypeError(
        `it returned ${show(result)?.slice(0, 60)}, which is no ${message ? 'message' : 'flow'} and no action`,
      );
    const { tags, rule_variables, layer } = ((isFlow ? result : flow) ?? {}) as Partial<FlowParts>;
    ask('conclude', {
      tags,
      rule_variables,
      request: withReport(layer?.data.request, 'body'),
      response: withReport(layer?.data.response, 'body'),
      message: withReport(isMessage ? result : message, 'content'),
      ending: has('action')
        ? withReport(result, 'body')
        : isAction && (result === 'DROP' || Object(result).drop)
          ? { action: 'drop' }
          : undefined,
    });
  }

  const fail = (thrown: unknown) => void ask('fail', show(thrown), lineOf(thrown));

  async function carryOut(order: Order): Promise<void> {
    const { hook, flow, message, rest } = order;
    // A top-level const is no property of globalThis, so only code can find it.
    const find =
      finders.get(hook) ?? (new Function(`return typeof ${hook} === 'function' && ${hook}`) as () => unknown);
    finders.set(hook, find);
    const callee = find();
    if (typeof callee !== 'function') return ask('missing');

    const { request, response, handshake_request, messages = [] } = flow?.layer.data ?? {};
    for (const side of [request, response, handshake_request]) if (side) side.body = bodyOf(side.body);
    for (const one of message ? [...messages, message] : messages) one.content = bodyOf(one.content);
    const context = Object.assign(new RelayBody(order.body), {
      setTag(name: unknown, value: unknown = '') {
        ask('setTag', String(name), String(value));
      },
      setVariable(name: unknown, value: unknown) {
        const text = typeof value === 'string' ? value : show(value);
        ask('setVariable', String(name), text);
        if (flow) flow.rule_variables[String(name)] = text;
      },
    });
    const result = await callee(context, ...[flow, message].filter(Boolean), ...rest);
    if (order.isHeeded) conclude(order, context, result);
    else ask('conclude', {});
  }

  return (text, thrown) => {
    const order = parse(text);
    if (order) carryOut(order).catch(fail);
    else fail(thrown);
  };
}
