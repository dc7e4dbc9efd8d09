import type { EditingStage, MessageStage } from '../vocabulary';

/** The hooks that each stage calls, in order. */
const STAGE_HOOKS = {
  request: ['onConnect', 'onRequestHeaders', 'onRequest'],
  response: ['onResponseHeaders', 'onResponse', 'onDisconnect'],
  message: ['onWebSocketMessage'],
} as const satisfies Record<MessageStage, readonly string[]>;

/** The hooks for what happens to a WebSocket between its messages. */
export const SOCKET_HOOKS = { open: 'onWebSocketStart', close: 'onWebSocketEnd', error: 'onWebSocketError' } as const;

export type SocketHook = (typeof SOCKET_HOOKS)[keyof typeof SOCKET_HOOKS];
export type Hook = (typeof STAGE_HOOKS)[MessageStage][number] | 'onEvent' | SocketHook;

/** The hooks to call in a script that has these words. An event goes to the hook for messages if it has none of its own. */
export const hooksFor = (stage: EditingStage, words: ReadonlySet<string>): string[] =>
  stage === 'event' && words.has('onEvent')
    ? ['onEvent']
    : STAGE_HOOKS[stage === 'event' ? 'message' : stage].filter((hook) => words.has(hook));

export const isSocketHook = (name: string): name is SocketHook => Object.values<string>(SOCKET_HOOKS).includes(name);

export const HOOKS: readonly Hook[] = [...Object.values(STAGE_HOOKS).flat(), 'onEvent', ...Object.values(SOCKET_HOOKS)];
