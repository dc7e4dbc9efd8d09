import type { z } from 'zod';
import type { Scope } from '../scope';
import type { Say, Stage } from '../vocabulary';

/** What declarativeNetRequest would have to do. A redirect's URL is still a template. */
export type DnrEffect =
  | { kind: 'block' }
  | { kind: 'redirect'; url: string; status: number }
  | { kind: 'header'; operation: 'set' | 'append' | 'remove'; name: string; value?: string };

export interface ActionDefinition<Schema extends z.ZodType = z.ZodType> {
  /** Its description is the action's one-line summary. */
  schema: Schema;
  stages: readonly Stage[];
  /** A verb phrase, for a rule's sentence. */
  describe(action: z.infer<Schema>, say: Say): string;
  /** Throws Impossible if it cannot be done. One that returns a promise must read through `scope.loaded`. */
  apply(action: z.infer<Schema>, scope: Scope): void | Promise<void>;
  /**
   * It begins by reading its message's body, or with `json` one that may be JSON. The engine then fetches that first,
   * which spares a throw and a second call.
   */
  reads?: 'all' | 'json';
  /** The same effect in declarativeNetRequest, if this use of the action has one. */
  dnr?(action: z.infer<Schema>): DnrEffect | undefined;
  /** It may answer in place of the server, so the browser's preflight must be answered too. */
  mocks?(action: z.infer<Schema>): boolean;
  /** The starts of the URLs that it is about. Its rule matches only under one of them. */
  prefixes?(action: z.infer<Schema>): string[];
  /** It sends the request to another address, unseen by the page. That reaches WebSockets too. */
  diverts?: boolean;
  /** A preflight is spared most actions. It follows its request's `route`, and gets `headers` edits of its own. */
  preflight?: 'route' | 'headers';
}

export const defineAction = <Schema extends z.ZodType>(definition: ActionDefinition<Schema>) => definition;

export const REQUEST = ['request'] as const;
export const HTTP = ['request', 'response'] as const;

export const brief = (text: string, length = 80): string => (text.length > length ? `${text.slice(0, length)}…` : text);
