// Runs inside QuickJS, from its own source text: it can use nothing from outside the function.

export interface Guest {
  /** Calls one of the host's functions (calls.ts). */
  ask<Result>(name: string, ...values: unknown[]): Result;
  /** A value as the console would print it. */
  show(value: unknown): string;
  /** The innermost line of the user's script in an error's stack. */
  lineOf(error: unknown): number | undefined;
}

export function installGlobals(send: (request: string) => string): Guest {
  const { parse, stringify } = JSON;

  function ask<Result>(name: string, ...values: unknown[]): Result {
    const { result, error } = parse(send(stringify([name, ...values])));
    if (error !== undefined) throw new Error(error);
    return result;
  }

  function show(value: unknown): string {
    try {
      if (typeof value !== 'object' || value === null || value instanceof Error || value instanceof RegExp)
        return String(value);
      const path: unknown[] = [];
      return stringify(value, function (this: unknown, _, one) {
        if (typeof one === 'bigint' || one instanceof Error) return String(one);
        if (typeof one !== 'object' || one === null) return one;
        path.length = path.indexOf(this) + 1;
        if (path.includes(one)) return '[circular]';
        const shown = one instanceof Map || one instanceof Set || one instanceof Uint8Array ? [...one] : one;
        path.push(shown);
        return shown;
      });
    } catch {
      return '[cannot be shown]';
    }
  }

  function lineOf(error: unknown): number | undefined {
    return Number(/\bscript:(\d+)/.exec(error instanceof Error ? String(error.stack) : '')?.[1]) || undefined;
  }

  const printer =
    (level: string) =>
    (...values: unknown[]) => {
      const [first, ...rest] = values;
      const fill = (slot: string) => (rest.length > 0 ? show(rest.shift()) : slot);
      const head = typeof first === 'string' ? first.replace(/%[sdifoO]/g, fill) : show(first);
      ask('print', level, values.length > 0 ? [head, ...rest.map(show)].join(' ') : '', lineOf(new Error()));
    };
  const onText = (name: string) => (text: unknown) => ask<string>(name, String(text));

  Object.assign(globalThis, {
    console: Object.fromEntries(['log', 'info', 'warn', 'error', 'debug'].map((level) => [level, printer(level)])),
    atob: onText('atob'),
    btoa: onText('btoa'),
    sharedState: {
      get(key: unknown) {
        const json = ask<string | undefined>('getState', String(key));
        return json === undefined ? undefined : parse(json);
      },
      set: (key: unknown, value: unknown) => void ask('setState', String(key), stringify(value)),
      delete: (key: unknown) => ask('setState', String(key), null),
      clear: () => void ask('clearState'),
      keys: () => ask('stateKeys'),
      size: () => ask<string[]>('stateKeys').length,
    },
    relay: {
      log: printer('log'),
      env: () => undefined,
      uuid: () => ask('uuid'),
      hash: (algorithm: unknown, text: unknown) => ask('hash', String(algorithm), String(text)),
      fetch() {
        throw new Error('relay.fetch is off: a script has no network');
      },
      base64: { encode: onText('encodeBase64'), decode: onText('decodeBase64') },
      json: {
        parseSafe(text: string) {
          try {
            return parse(text);
          } catch {
            return null;
          }
        },
        stringifyPretty: (value: unknown) => stringify(value, null, 2),
      },
    },
  });
  return { ask, show, lineOf };
}
