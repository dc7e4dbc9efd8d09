// Ready-made rules that ask only for what they need.
import { IS_FIREFOX } from '../commands/wire';
import { isHeaderName } from '../http/headers';
import { isPointer } from '../json/pointer';
import type { Rule } from '../rules/ruleset';
import { chatStreamOf } from './chat-streams';
import type { Choice } from './controls';
import type { IconName } from './icon';
import { say } from './say';
import { jsonOf, looseJson, pointerFor, prefixFor, urlCondition, withMethod, withScheme } from './typed-values';

interface Ask {
  label: string;
  initial?: string;
  example?: string;
  help?: string;
  choices?: readonly Choice[];
  isLong?: boolean;
  isCode?: boolean;
  /** It names a stored file, or a linked file or folder. A folder's name ends in a slash. */
  isSource?: boolean;
  problem?(answer: string): string | undefined;
}

export type Answers = Record<string, string>;

export interface Recipe {
  id: string;
  icon: IconName;
  title: string;
  summary: string;
  asks: Record<string, Ask>;
  rules(answers: Answers): Omit<Rule, 'id'>[];
}

const needed = (answer: string) => (answer.trim() ? undefined : say('Fill this in.'));
const address = (answer: string) =>
  /^https?:$/.test(withScheme(answer, 'http')?.protocol ?? '') ? undefined : say('Not an http or https address.');
const between = (min: number, max: number) => (answer: string) =>
  /^\d+$/.test(answer.trim()) && Number(answer) >= min && Number(answer) <= max
    ? undefined
    : say('Give a whole number from {min} to {max}.', { min, max });

const url: Ask = {
  label: say('URL'),
  example: 'https://api.example.com/users',
  help: say('The start of the URL, or any part of it. * stands for anything.'),
  problem: needed,
};
const stage: Ask = {
  label: say('Applies to'),
  initial: 'request',
  choices: [
    ['request', say('Request')],
    ['response', say('Response')],
  ],
};
const stageOf = (answers: Answers) => (answers.stage === 'response' ? ({ stage: 'response' } as const) : {});

export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];

export const RECIPES: Recipe[] = [
  {
    id: 'mock',
    icon: 'braces',
    title: say('Mock an API'),
    summary: say('Answer a request yourself, in the server’s place.'),
    asks: {
      url,
      method: { label: say('Method'), choices: [['', say('Any')], ...METHODS.map((name) => [name, name] as const)] },
      status: { label: say('Status'), initial: '200', problem: between(200, 999) },
      body: {
        label: say('Body'),
        initial: '{\n  "ok": true\n}',
        isLong: true,
        isCode: true,
        help: say('JSON or any other text.'),
      },
    },
    rules: ({ url = '', method, status, body = '' }) => {
      const json = /^\s*[[{]/.test(body) ? jsonOf(body) : undefined;
      const content = json === undefined ? { body } : { json };
      return [
        { when: withMethod(urlCondition(url), method), do: [{ type: 'respond', status: Number(status), ...content }] },
      ];
    },
  },
  {
    id: 'stream',
    icon: 'stream',
    title: say('Stream an answer'),
    summary: say('Send a text word by word, as a chat server does.'),
    asks: {
      url: { ...url, example: 'https://api.example.com/v1/chat/completions' },
      shape: {
        label: say('Shape'),
        initial: 'openai',
        choices: [
          ['openai', say('OpenAI chat')],
          ['anthropic', say('Anthropic messages')],
          ['sse', say('Server-sent events')],
          ['text', say('Plain text')],
        ],
      },
      text: {
        label: say('Answer'),
        initial: say('Hello! This answer arrives one word at a time.'),
        isLong: true,
        problem: needed,
      },
      interval: { label: say('Interval (ms)'), initial: '100', problem: between(0, 600_000) },
    },
    rules: ({ url = '', shape = '', text = '', interval }) => [
      { when: urlCondition(url), do: [{ type: 'stream', intervalMs: Number(interval), ...chatStreamOf(text, shape) }] },
    ],
  },
  {
    id: 'patch',
    icon: 'edit',
    title: say('Patch a JSON field'),
    summary: say('Change one value in the real response.'),
    asks: {
      url,
      field: {
        label: say('Field'),
        example: 'user.plan',
        help: say('A path such as items[0].price, or a JSON Pointer.'),
        problem: (answer) => needed(answer) ?? (isPointer(pointerFor(answer)) ? undefined : say('Not a JSON Pointer.')),
      },
      value: { label: say('New value'), example: '"pro"', help: say('JSON or any other text.') },
    },
    rules: ({ url = '', field = '', value = '' }) => {
      const action = {
        type: 'setJson',
        path: pointerFor(field.trim()),
        value: looseJson(value),
        createParents: true,
      } as const;
      return [{ stage: 'response', when: urlCondition(url), do: [action] }];
    },
  },
  {
    id: 'header',
    icon: 'lines',
    title: say('Set a header'),
    summary: say('Add or replace a request or response header.'),
    asks: {
      url,
      stage,
      name: {
        label: say('Header'),
        example: 'Authorization',
        problem: (answer) => needed(answer) ?? (isHeaderName(answer.trim()) ? undefined : say('Not a header name.')),
      },
      value: { label: say('Value'), example: 'Bearer …' },
    },
    rules: ({ url = '', name = '', value = '', ...rest }) => [
      { ...stageOf(rest), when: urlCondition(url), do: [{ type: 'setHeader', name: name.trim(), value }] },
    ],
  },
  {
    id: 'cors',
    icon: 'globe',
    title: say('Allow CORS'),
    summary: say('Let any page call a server, with its cookies.'),
    asks: { url },
    rules: ({ url = '' }) => [{ when: urlCondition(url), do: [{ type: 'allowCors' }] }],
  },
  {
    id: 'localhost',
    icon: 'route',
    title: say('Point production at localhost'),
    summary: IS_FIREFOX
      ? say('Serve a site’s requests from your own machine. Pages and their files are redirected there.')
      : say('Serve a site’s requests from your own machine, unseen by the page.'),
    asks: {
      url: { label: say('From'), example: 'https://example.com/api', problem: address },
      target: {
        label: say('To'),
        initial: 'http://localhost:3000',
        help: say('The rest of the URL is kept.'),
        problem: address,
      },
    },
    rules: ({ url = '', target = '' }) => [
      { do: [{ type: 'proxy', from: prefixFor(url, 'https'), to: prefixFor(target, 'http') }] },
    ],
  },
  {
    id: 'serve',
    icon: 'folder',
    title: say('Serve a local file or folder'),
    summary: IS_FIREFOX
      ? say('Answer with a file that you import. Firefox cannot read a folder.')
      : say('Answer from your disk. Edit a file, reload, and it is there.'),
    asks: {
      url: { label: say('From'), example: 'https://example.com/static', problem: address },
      source: { label: say('File or folder'), example: 'my-site/dist/', isSource: true, problem: needed },
    },
    rules: ({ url = '', source: typed = '' }) => {
      const [from, source] = [prefixFor(url, 'https'), typed.trim()];
      if (source.endsWith('/')) return [{ do: [{ type: 'serve', from, folder: source.slice(0, -1) }] }];
      const headers = { 'Cache-Control': 'no-store' };
      const any = [{ field: 'url', op: 'equals', value: from } as const, urlCondition(`${from}?`)];
      return [{ when: { any }, do: [{ type: 'respond', file: source, headers }] }];
    },
  },
  {
    id: 'inject',
    icon: 'code',
    title: say('Inject a script or a style'),
    summary: say('Add your own code to a page, before its first script.'),
    asks: {
      url: { ...url, label: say('Page'), example: 'https://example.com/' },
      kind: {
        label: say('Language'),
        initial: 'script',
        choices: [
          ['script', 'JavaScript'],
          ['style', 'CSS'],
        ],
      },
      code: { label: say('Code'), isLong: true, isCode: true, problem: needed },
    },
    rules: ({ url = '', kind, code }) => [
      {
        stage: 'page',
        when: urlCondition(url),
        do: [{ type: kind === 'style' ? 'injectStyle' : 'injectScript', source: code }],
      },
    ],
  },
  {
    id: 'block',
    icon: 'block',
    title: say('Block'),
    summary: say('Make requests fail, as an ad blocker does.'),
    asks: { url },
    rules: ({ url = '' }) => [{ when: urlCondition(url), do: [{ type: 'block' }] }],
  },
  {
    id: 'slow',
    icon: 'clock',
    title: say('Slow and flaky network'),
    summary: say('Delay requests, and fail some at random.'),
    asks: {
      url,
      delay: { label: say('Delay (ms)'), initial: '2000', problem: between(0, 600_000) },
      failures: { label: say('Failures (%)'), initial: '0', problem: between(0, 100) },
    },
    rules: ({ url = '', delay, failures }) => {
      const drop = Number(failures) > 0 ? [{ type: 'drop', rate: Number(failures) / 100 } as const] : [];
      return [{ when: urlCondition(url), do: [{ type: 'delay', ms: Number(delay) }, ...drop] }];
    },
  },
  {
    id: 'pause',
    icon: 'pause',
    title: say('Pause and edit'),
    summary: say('Hold a request or its response, and change it by hand.'),
    asks: { url, stage },
    rules: ({ url = '', ...rest }) => [{ ...stageOf(rest), when: urlCondition(url), do: [{ type: 'pause' }] }],
  },
];

/** A readable id, such as "mock-users". */
export function idFor(verb: string, url: string): string {
  const [host = '', ...path] = url.replace(/^\w+:\/\/|[?#].*/g, '').split('/');
  const subject = path.findLast((part) => /\p{L}/u.test(part)) ?? host;
  return [verb, ...(subject.toLowerCase().match(/[\p{L}\d]+/gu) ?? []).slice(0, 4)].join('-').slice(0, 48);
}
