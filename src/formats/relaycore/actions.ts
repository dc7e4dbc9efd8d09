import { z } from 'zod';
import { type Cursor, inAnyCase } from '../../loading/translation/cursor';
import { base64Of, responseFrom } from '../../loading/translation/data-files';
import { contentAt, headersAt, headerValueAt, targetAt } from '../../loading/translation/parts';
import type { Action } from '../../rules/actions';
import type { Content } from '../../rules/actions/content';
import { redirect } from '../../rules/actions/redirect';
import * as values from '../../rules/values';
import type { Draft } from './draft';
import { portSchema } from './filters';
import { STAGE_NAMES, type StageName } from './stages';
import { transformAt } from './transform';

export const INSPECT: Action = { type: 'pause', timeoutMs: 60_000 };

function bodyAt(at: Cursor, { context }: Draft): Content {
  const type = at.fields('type', 'value') && at.get('type').choice(['Text', 'File', 'Base64']);
  if (type !== 'File') return contentAt(at.get('value'), type === 'Base64');
  const file = context.readFile(at.get('value'));
  return { base64: file ? base64Of(file) : '' };
}

function mock(at: Cursor, draft: Draft): Action {
  const body = at.get('body');
  const head = {
    type: 'respond',
    status: at.get('status').number(200, values.status),
    headers: headersAt(at.get('headers')),
  } as const;
  const content = body.isPresent ? bodyAt(body, draft) : {};
  const file = inAnyCase(['File'], body.get('type').value) && draft.context.readFile(body.get('value'));
  return { ...head, ...(file ? responseFrom(file, head.headers) : content) };
}

function mapLocal(at: Cursor, { context }: Draft): Action {
  const type = at.get('content_type');
  const file = context.readFile(at.get('path'));
  return {
    type: 'respond',
    ...(file && responseFrom(file, type.isBlank ? {} : { 'Content-Type': headerValueAt(type) })),
  };
}

/** The browser can set Host only to a value that is known beforehand, so the filter's host is used where it names one. */
function mapRemote(at: Cursor, draft: Draft): Action[] {
  const rewrite: Action = {
    type: 'rewrite',
    url: targetAt(at.get('url'), draft.template(at.get('url'))),
    keepMissing: true,
  };
  return at.get('preserve_host').flag(false)
    ? [{ type: 'setHeader', name: 'Host', value: draft.host ?? '{{requestHeader.Host}}' }, rewrite]
    : [rewrite];
}

/** What the `redirect` action does not take, such as the status 300, is sent as a plain answer. */
function redirectTo(at: Cursor, draft: Draft): Action {
  const url = draft.template(at.get('location'), at.get('location').textOf(values.headerText));
  const status = at.get('status').number(302, values.status);
  return (
    redirect.schema.safeParse({ type: 'redirect', url, status }).data ?? {
      type: 'respond',
      status,
      headers: { Location: url },
    }
  );
}

interface Kind {
  fields?: string[];
  stages?: readonly StageName[];
  /** It ends its rule and its stage. */
  isTerminal?: boolean;
  read(config: Cursor, draft: Draft): Action | Action[];
}

function headerKinds(side: 'Request' | 'Response'): Record<string, Kind> {
  const stages = [`${side}Headers`] as const;
  const nameAt = (at: Cursor) => at.get('name').textOf(values.headerName);
  const valueAt = (at: Cursor, draft: Draft, hasPrevious = false) =>
    draft.template(at.get('value'), at.get('value').textOf(values.headerText), hasPrevious);
  return {
    [`Add${side}Header`]: {
      fields: ['name', 'value'],
      stages,
      read: (at, draft) => ({ type: 'addHeader', name: nameAt(at), value: valueAt(at, draft) }),
    },
    [`Update${side}Header`]: {
      fields: ['name', 'value', 'add_if_missing'],
      stages,
      read: (at, draft) => ({
        type: 'setHeader',
        name: nameAt(at),
        value: valueAt(at, draft, true),
        ifPresent: !at.get('add_if_missing').flag(false) || undefined,
      }),
    },
    [`Delete${side}Header`]: { fields: ['name'], stages, read: (at) => ({ type: 'removeHeader', name: nameAt(at) }) },
    [`Set${side}Body`]: {
      fields: ['body'],
      stages: [...stages, `${side}Body`],
      read: (at, draft) => ({ type: 'setBody', ...bodyAt(at.get('body'), draft) }),
    },
    [`Transform${side}Body`]: { fields: ['transform', 'type', 'config'], stages: [`${side}Body`], read: transformAt },
  };
}

const BLOCK: Kind = { isTerminal: true, read: () => ({ type: 'block' }) };
const CONNECT = ['Connect'] as const;
const REQUEST = ['RequestHeaders'] as const;
const MESSAGE = ['WebSocketMessage'] as const;
const positive = z.number().positive();
const hostAt = (at: Cursor, draft: Draft) => draft.template(at, at.textOf(values.name));

const KINDS: Record<string, Kind> = {
  Drop: BLOCK,
  Abort: BLOCK,
  Block: BLOCK,
  Log: { read: () => [] },
  Inspect: { isTerminal: true, read: () => INSPECT },
  Delay: { fields: ['ms'], read: (at) => ({ type: 'delay', ms: at.get('ms').number(undefined, values.milliseconds) }) },
  Throttle: {
    fields: ['kbps'],
    read: (at) => ({ type: 'throttle', kbps: at.get('kbps').number(undefined, positive) }),
  },
  Tag: {
    fields: ['key', 'value'],
    read: (at, draft) => ({
      type: 'tag',
      name: at.get('key').textOf(values.name),
      value: draft.template(at.get('value'), at.get('value').text('')),
    }),
  },
  SetVariable: {
    fields: ['name', 'value'],
    read: (at, draft) => ({
      type: 'setVariable',
      name: at.get('name').textOf(values.name),
      value: draft.template(at.get('value')),
    }),
  },
  RateLimit: {
    fields: ['key', 'limit', 'window_ms'],
    read: (at, draft) => ({
      type: 'rateLimit',
      key: draft.template(at.get('key')),
      limit: at.get('limit').number(undefined, z.int().min(0)),
      windowMs: at.get('window_ms').number(undefined, positive),
    }),
  },
  RedirectIp: {
    fields: ['target'],
    stages: CONNECT,
    read: (at, draft) => ({ type: 'rewrite', host: hostAt(at.get('target'), draft) }),
  },
  SetTtl: {
    fields: ['ttl'],
    read: (at) => at.warn('A browser cannot set the TTL of a packet, so SetTtl does nothing.') ?? [],
  },
  ForwardPort: {
    fields: ['target_host', 'target_port'],
    stages: CONNECT,
    read: (at, draft) => ({
      type: 'rewrite',
      host: hostAt(at.get('target_host'), draft),
      port: at.get('target_port').number(undefined, portSchema),
    }),
  },
  MockResponse: {
    fields: ['status', 'headers', 'body'],
    stages: [...REQUEST, 'RequestBody'],
    isTerminal: true,
    read: mock,
  },
  MapLocal: { fields: ['path', 'content_type'], stages: REQUEST, isTerminal: true, read: mapLocal },
  MapRemote: { fields: ['url', 'preserve_host'], stages: REQUEST, read: mapRemote },
  Redirect: { fields: ['location', 'status'], stages: REQUEST, isTerminal: true, read: redirectTo },
  SetRequestMethod: {
    fields: ['method'],
    stages: REQUEST,
    read: (at, draft) => ({
      type: 'setMethod',
      method: draft.template(at.get('method'), at.get('method').textOf(values.method)),
    }),
  },
  SetRequestUrl: {
    fields: ['url'],
    stages: REQUEST,
    read: (at, draft) => ({ type: 'rewrite', url: targetAt(at.get('url'), draft.template(at.get('url'))) }),
  },
  SetResponseStatus: {
    fields: ['status'],
    stages: ['ResponseHeaders'],
    read: (at) => ({ type: 'setStatus', status: at.get('status').number(undefined, values.status) }),
  },
  ...headerKinds('Request'),
  ...headerKinds('Response'),
  MockWebSocketMessage: {
    fields: ['direction', 'message'],
    stages: MESSAGE,
    isTerminal: true,
    read: (at) => ({ type: 'setBody', ...contentAt(at.get('message'), false) }),
  },
  DropWebSocketMessage: { ...BLOCK, stages: MESSAGE },
};
const TYPES = Object.keys(KINDS);

/** One RelayCore action, translated. */
export interface Deed {
  at: Cursor;
  actions: Action[];
  stages: readonly StageName[];
  isTerminal: boolean;
  /** It acts only on a message that travels this way. */
  direction?: 'incoming' | 'outgoing';
}

export function deedAt(at: Cursor, draft: Draft): Deed[] {
  const type = at.fields('type', 'config') && at.get('type').choice(TYPES);
  const kind = type && KINDS[type];
  const config = at.get('config');
  if (!type || !kind || (kind.fields && !config.fields(...kind.fields))) return [];
  const { stages = STAGE_NAMES, isTerminal = false } = kind;
  draft.needs.push({ at, type, stages });
  const direction =
    type === 'MockWebSocketMessage' ? config.get('direction').choice(['incoming', 'outgoing']) : undefined;
  return [{ at, actions: [kind.read(config, draft)].flat(), stages, isTerminal, direction }];
}
