// A test driver would dismiss the user's dialogs, divert downloads and slow every request by watching it.
// Speaking the protocol directly leaves the browser as it is, and a browser whose pipe closes exits by itself.
import type { Readable, Writable } from 'node:stream';
import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping';

type Methods = ProtocolMapping.Commands;

interface Incoming {
  id?: number;
  result?: unknown;
  error?: { message: string };
  method?: string;
  params?: { sessionId?: string };
  sessionId?: string;
}

export class DevToolsPipe {
  private readonly waiting = new Map<number, { sessionId?: string; settle(reply: Incoming): void }>();
  private nextId = 1;
  isClosed = false;

  constructor(
    private readonly toBrowser: Writable,
    fromBrowser: Readable,
  ) {
    let unfinished = '';
    fromBrowser.setEncoding('utf8').on('data', (chunk: string) => {
      for (const [position, piece] of chunk.split('\0').entries()) {
        if (position > 0) this.receive(JSON.parse(unfinished));
        unfinished = position > 0 ? piece : unfinished + piece;
      }
    });
    for (const end of [toBrowser, fromBrowser]) end.on('error', () => this.close()).on('close', () => this.close());
  }

  send<Method extends keyof Methods>(
    method: Method,
    params?: Methods[Method]['paramsType'][0],
    sessionId?: string,
  ): Promise<Methods[Method]['returnType']> {
    return new Promise((resolve, reject) => {
      const id = this.nextId++;
      const settle = ({ result, error }: Incoming) => {
        this.waiting.delete(id);
        if (error) reject(new Error(error.message));
        else resolve(result as Methods[Method]['returnType']);
      };
      this.waiting.set(id, { sessionId, settle });
      if (this.isClosed) this.close();
      else this.toBrowser.write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
    });
  }

  async attach(targetId: string): Promise<string> {
    return (await this.send('Target.attachToTarget', { targetId, flatten: true })).sessionId;
  }

  /** The function is sent as text, so it can use only its argument. */
  async evaluate<Argument, Result>(
    sessionId: string,
    run: (argument: Argument) => Result | Promise<Result>,
    argument: Argument,
  ): Promise<Result> {
    // As a literal, a "__proto__" key would not be a key.
    const expression = `(${run})(JSON.parse(${JSON.stringify(JSON.stringify(argument))}))`;
    const params = { expression, awaitPromise: true, returnByValue: true };
    const { result, exceptionDetails: thrown } = await this.send('Runtime.evaluate', params, sessionId);
    if (thrown) throw new Error(thrown.exception?.description?.split('\n')[0]?.replace(/^Error: /, '') ?? thrown.text);
    return result.value;
  }

  private receive(message: Incoming): void {
    if (message.id !== undefined) this.waiting.get(message.id)?.settle(message);
    if (message.method !== 'Target.detachedFromTarget' && message.method !== 'Inspector.targetCrashed') return;
    // What was asked of a page or worker that is gone is never answered.
    const gone = message.params?.sessionId ?? message.sessionId;
    for (const { sessionId, settle } of this.waiting.values()) {
      if (sessionId === gone) settle({ error: { message: 'The page or worker stopped before it answered.' } });
    }
  }

  private close(): void {
    this.isClosed = true;
    for (const { settle } of this.waiting.values()) settle({ error: { message: 'The browser has closed.' } });
  }
}
