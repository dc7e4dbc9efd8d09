// The flags of `explain`, which describe an exchange much as curl's do.
import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Question, questionSchema } from '../engine/explain';
import { checkValue } from '../rules/check';
import { messageOf } from '../rules/problem';
import { RESOURCE_TYPES } from '../rules/vocabulary';

type Headers = Record<string, string[]>;

export interface QuestionFlags {
  url: string;
  method?: string;
  header?: Headers;
  body?: string;
  type?: string;
  initiator?: string;
  page?: string;
  status?: number;
  responseHeader?: Headers;
  responseBody?: string;
  incoming?: string;
  outgoing?: string;
  event?: string;
  eventName?: string;
  eventNumber?: number;
}

function header(line: string, earlier: Headers = {}): Headers {
  const [, name, value = ''] = /^([^:]+):(.*)$/s.exec(line) ?? [];
  if (!name) throw new InvalidArgumentError('Expected "Name: value".');
  return { ...earlier, [name]: [...(Object.hasOwn(earlier, name) ? (earlier[name] ?? []) : []), value.trim()] };
}

function textOrFile(text: string): string {
  try {
    return text.startsWith('@') ? readFileSync(text.slice(1), 'utf8') : text;
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

function absoluteUrl(text: string): string {
  if (!/^(https?|wss?):\/\//i.test(text) || !URL.canParse(text)) {
    throw new InvalidArgumentError('Expected a whole URL, such as https://example.com/api.');
  }
  return text;
}

export const addQuestionFlags = (command: Command): Command =>
  command
    .requiredOption('--url <url>', 'the request’s URL', absoluteUrl)
    .option('-X, --method <method>', 'its method (default: GET, or POST with --body)')
    .option('-H, --header <line>', 'a header, as "Name: value"; repeatable', header)
    .option('-d, --body <text>', 'its body; @FILE reads a file', textOrFile)
    .addOption(new Option('--type <type>', 'its resource type (default: xmlhttprequest)').choices(RESOURCE_TYPES))
    .option('--initiator <origin>', 'the origin that makes it', (text) => new URL(absoluteUrl(text)).origin)
    .option('--page <url>', 'the address of the tab’s page', absoluteUrl)
    .option('--status <code>', 'the server’s status; runs the response stage too', Number)
    .option('--response-header <line>', 'a header of the server’s response; repeatable', header)
    .option('--response-body <text>', 'the body of the server’s response; @FILE reads a file', textOrFile)
    .option('--incoming <text>', 'a message from the WebSocket at --url', textOrFile)
    .addOption(new Option('--outgoing <text>', 'a message to it').argParser(textOrFile).conflicts('incoming'))
    .addOption(
      new Option('--event <data>', 'an event of the stream at --url')
        .argParser(textOrFile)
        .conflicts(['incoming', 'outgoing']),
    )
    .option('--event-name <name>', 'its name (default: message)')
    .option('--event-number <number>', 'its place in the stream (default: 1)', Number);

export function questionOf(flags: QuestionFlags, command: Command): Question {
  const { url, body, initiator, incoming, outgoing } = flags;
  const response = { status: flags.status, headers: flags.responseHeader, body: flags.responseBody };
  const message = incoming ?? outgoing;
  const { data, findings } = checkValue(questionSchema, {
    url,
    method: flags.method ?? (body === undefined ? 'GET' : 'POST'),
    headers: flags.header,
    body,
    resourceType: flags.type,
    initiator,
    pageUrl: flags.page,
    response: Object.values(response).some((part) => part !== undefined) ? response : undefined,
    event: [flags.event, flags.eventName, flags.eventNumber].some((part) => part !== undefined)
      ? { data: flags.event ?? '', event: flags.eventName, number: flags.eventNumber }
      : undefined,
    message:
      message === undefined
        ? undefined
        : { direction: incoming === undefined ? 'outgoing' : 'incoming', body: message },
  });
  return (
    data ?? command.error(`error: ${findings.map(({ path, message }) => `${path.join(' ')}: ${message}`).join(' ')}`)
  );
}
