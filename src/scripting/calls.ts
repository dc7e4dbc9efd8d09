// All that a script can do outside its machine. Nothing here takes effect until the run has ended.
import { md5, sha1 } from '@noble/hashes/legacy.js';
import { sha256, sha512 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { decodeBase64, encodeBase64 } from '../http/base64';
import { Body, Impossible, NotLoaded } from '../http/body';
import { fromLooseUtf8, utf8Bytes } from '../http/charset';
import { decodedBody, type Message } from '../http/message';
import { brief } from '../rules/actions/definition';
import type { Exchange, Output } from '../rules/exchange';
import { FIELDS } from '../rules/fields';
import type { Scope } from '../rules/scope';
import { Edits } from './edits';
import type { StateDraft } from './shared-state';

export const OUTPUT_LINES = 200;
const LINE_CHARACTERS = 4000;
const HASHES = new Map(Object.entries({ md5, sha1, sha256, sha512 }));
const NO_BODY: Message = { headers: [], body: Body.NONE };

export interface Failure {
  text: string;
  line?: number;
  /** It hit a limit, and then QuickJS knows only the line of its last call. */
  isStopped?: boolean;
  /** It happened at the script's top level. */
  isAtTop?: boolean;
}

/** The first argument of each is the record of the run; the others come from the script. */
type Call = (run: Run, ...values: never[]) => unknown;

function converting(convert: (text: string) => string | undefined, otherwise: string): Call {
  return (_, text: string) => {
    let result: string | undefined;
    try {
      result = convert(text);
    } catch {}
    if (result === undefined) throw new Impossible(otherwise);
    return result;
  };
}

function orElse<T>(read: () => T, fallback: (reason: string) => T): T {
  try {
    return read();
  } catch (thrown) {
    if (thrown instanceof Impossible) return fallback(thrown.reason);
    throw thrown;
  }
}

const CALLS: Record<string, Call> = {
  print({ output }, level: Output['level'], text: string, line: number | null) {
    if (output.length <= OUTPUT_LINES)
      output.push({ level, text: brief(text, LINE_CHARACTERS), line: line ?? undefined });
  },
  atob: converting((text) => atob(text), 'atob: the text is not Base64'),
  btoa: converting((text) => btoa(text), 'btoa: the text has characters beyond Latin-1; use relay.base64.encode'),
  encodeBase64: (_, text: string) => encodeBase64(utf8Bytes(text)),
  decodeBase64: converting((text) => {
    const bytes = decodeBase64(text);
    return bytes && fromLooseUtf8(bytes);
  }, 'the text is not Base64'),
  uuid: ({ scope }) => FIELDS.uuid.read(scope, undefined, {})[0],
  hash(_, algorithm: string, text: string) {
    const hash = HASHES.get(algorithm.toLowerCase().replace('-', ''));
    if (!hash) throw new Impossible(`"${brief(algorithm)}" is not one of: ${[...HASHES.keys()].join(', ')}`);
    return bytesToHex(hash(utf8Bytes(text)));
  },

  getState: ({ state }, key: string) => state.entries.get(key),
  setState: ({ state }, key: string, json: string | null) => state.set(key, json),
  clearState: ({ state }) => state.clear(),
  stateKeys: ({ state }) => [...state.entries.keys()],
  setTag: ({ tags }, name: string, value: string) => void tags.push([name, value]),
  setVariable: ({ variables }, name: string, value: string) => void variables.set(name, value),

  readText: (run, body: number) => decodedBody(run.messageAt(body)).text,
  readBytes: (run, body: number, from: number, limit: number) =>
    encodeBase64(run.messageAt(body).body.bytes.subarray(from, from + (limit ?? Infinity))),
  // Copying or printing a flow reads these three, and must work on a stream too.
  content: (run, body: number) =>
    orElse(
      () => encodeBase64(run.messageAt(body).body.bytes),
      (reason) => {
        run.notes.add(`the script saw an empty body, because ${reason}.`);
        return '';
      },
    ),
  size: (run, body: number) =>
    orElse(
      () => run.messageAt(body).body.size,
      () => 0,
    ),
  isUnreadable: (run, body: number) =>
    orElse(
      () => !run.messageAt(body).body.bytes,
      () => true,
    ),

  missing: (run) => void Object.assign(run, { isMissing: true }),
  conclude(run, given: unknown) {
    run.change = new Edits(run.scope, run.bodies).read(given);
  },
  fail(run, text: string, line: number | null) {
    run.failure ??= { text: brief(String(text), LINE_CHARACTERS), line: line ?? undefined };
  },
};

/** The record of one run of a hook, or of a script's top level. */
export class Run {
  readonly output: Omit<Output, 'rulesetId'>[] = [];
  readonly notes = new Set<string>();
  readonly tags: Exchange['tags'] = [];
  readonly variables: Exchange['variables'] = new Map();
  /** The script does not define the hook. */
  isMissing = false;
  change?: Partial<Exchange>;
  failure?: Failure;

  constructor(
    readonly scope: Scope,
    readonly state: StateDraft,
    readonly bodies: readonly Message[] = [],
  ) {}

  readonly listen = (request: string): string => {
    try {
      const [name, ...values] = JSON.parse(request) as [string, ...never[]];
      return JSON.stringify({ result: CALLS[name]?.(this, ...values) });
    } catch (thrown) {
      if (thrown instanceof NotLoaded) throw thrown;
      return JSON.stringify({ error: thrown instanceof Impossible ? thrown.reason : String(thrown) });
    }
  };

  messageAt(number: number): Message {
    return this.bodies[number] ?? NO_BODY;
  }
}
