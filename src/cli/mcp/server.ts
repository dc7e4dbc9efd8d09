import { setTimeout as sleep } from 'node:timers/promises';
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import {
  CallToolRequestSchema,
  type CallToolResult,
  ErrorCode,
  ListToolsRequestSchema,
} from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import { pointerOf } from '../../json/pointer';
import { VERSION } from '../../node/package-files';
import { checkValue } from '../../rules/check';
import { messageOf } from '../../rules/problem';
import * as values from '../../rules/values';
import { LiveRules } from '../live-rules';
import { isRefusal } from '../named-call';
import { type OpenOptions, open } from '../open';
import type { Session } from '../session';
import { warn } from '../terminal';
import { boundedLines, MESSAGE_BYTES } from './lines';
import { Results } from './results';
import { INSTRUCTIONS, listingOf, type Offer, offers } from './tools';

export interface McpOptions extends OpenOptions {
  maxResultTokens: number;
}

const GREETING_MS = 2000;

const pageSchema = z.strictObject({
  result: z.int().describe('The number that the cut result gave.'),
  pointer: values.pointer.optional().describe('A JSON Pointer to a text, list or object in it.'),
  offset: z.int().min(0).optional().describe('The character, item or member to start from.'),
});

/** McpServer would write the tools' schemas itself, with keywords that some clients refuse. */
function createServer(session: Promise<Session>, results: Results): Server {
  const server = new Server(
    { name: 'sluice', version: VERSION },
    { instructions: INSTRUCTIONS, capabilities: { tools: {} } },
  );
  const readResult: Offer = {
    description: 'Give more of a result that was cut.',
    input: pageSchema,
    run({ result, pointer, offset }: z.infer<typeof pageSchema>) {
      return results.read(result, pointer, offset);
    },
  };
  const all = offers().set('readResult', readResult);

  async function call(name: string, given: unknown): Promise<CallToolResult> {
    const tool = all.get(name);
    if (!tool) throw new Error(`There is no tool "${name}".`);
    const { data, findings } = checkValue(tool.input, given);
    if (!data)
      throw new Error(findings.map(({ path, message }) => `${name}: ${pointerOf(path)}: ${message}`).join('\n'));
    const result = await tool.run(data, session);
    return tool === readResult ? (result as CallToolResult) : results.of(result, isRefusal(result));
  }

  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: listingOf(all) }));
  server.setRequestHandler(CallToolRequestSchema, ({ params }) =>
    call(params.name, params.arguments ?? {}).catch((error) => results.failure(messageOf(error))),
  );
  return server;
}

function createTransport(results: Results): StdioServerTransport {
  const lines = boundedLines(({ id, method }, bytes) => {
    const size = (count: number) => `${(count / 2 ** 20).toFixed(1)} MiB`;
    const message = `This call is ${size(bytes)}, over the limit of ${size(MESSAGE_BYTES)}, and was not run. Write the file to disk, and give importFiles its path in "paths".`;
    if (id === undefined) return warn(message);
    const answer =
      method === 'tools/call'
        ? { result: results.failure(message) }
        : { error: { code: ErrorCode.InvalidRequest, message } };
    void transport.send({ jsonrpc: '2.0', id, ...answer });
  });
  const transport = new StdioServerTransport(process.stdin.pipe(lines));
  return transport;
}

/** Serves until the client hangs up or the browser ends. It answers while the browser starts, and calls wait for that. */
export async function serveMcp(url: string | undefined, options: McpOptions): Promise<void> {
  const rules = new LiveRules(options.rules ?? [], warn, options);
  let isUp = false;
  let ready = { resolve(_: Session) {}, reject(_: unknown) {} };
  const session = new Promise<Session>((resolve, reject) => {
    ready = { resolve, reject };
  });
  session.catch(() => {});
  const results = new Results(options.maxResultTokens);
  const server = createServer(session, results);
  const hungUp = new Promise((resolve) => process.stdin.once('end', resolve).once('close', resolve));
  const greeted = new Promise((resolve) => {
    server.oninitialized = () => resolve(true);
  });
  await server.connect(createTransport(results));
  try {
    // Standard output belongs to the protocol.
    await open(
      url,
      options,
      warn,
      (running) => {
        isUp = true;
        ready.resolve(running);
        return Promise.race([hungUp, running.over]);
      },
      rules,
    );
  } catch (error) {
    ready.reject(error);
    // An agent sees no standard error, so each of its calls gets the cause.
    const hasClient = !isUp && (await Promise.race([greeted, hungUp.then(() => false), sleep(GREETING_MS, false)]));
    if (hasClient) {
      warn('No browser has started. Each call is answered with the cause.');
      await hungUp;
    }
    throw error;
  } finally {
    await server.close();
    process.stdin.destroy();
  }
}
