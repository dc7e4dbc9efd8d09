import type { MessageStage } from '../vocabulary';

/** The hooks that each stage calls, in order. */
export const STAGE_HOOKS = {
  request: ['onConnect', 'onRequestHeaders', 'onRequest'],
  response: ['onResponseHeaders', 'onResponse', 'onDisconnect'],
  message: ['onWebSocketMessage'],
} as const satisfies Record<MessageStage, readonly string[]>;

/** The hooks for what happens to a WebSocket between its messages. */
export const SOCKET_HOOKS = { open: 'onWebSocketStart', close: 'onWebSocketEnd', error: 'onWebSocketError' } as const;

export type SocketHook = (typeof SOCKET_HOOKS)[keyof typeof SOCKET_HOOKS];
export type Hook = (typeof STAGE_HOOKS)[MessageStage][number] | SocketHook;

export const isSocketHook = (name: string): name is SocketHook => Object.values<string>(SOCKET_HOOKS).includes(name);

export const HOOKS: readonly Hook[] = [...Object.values(STAGE_HOOKS).flat(), ...Object.values(SOCKET_HOOKS)];
