// What a relay may say. A page that has subverted its bridge can say any of it.
import { z } from 'zod';

const data = z.object({ text: z.string().optional(), base64: z.string().optional() });
const direction = z.enum(['incoming', 'outgoing']);
const headers = z.array(z.tuple([z.string(), z.string()]));
const time = z.number().min(0).max(8e15).catch(0);

const ofSocket = {
  socket: z.int(),
  url: z
    .string()
    .regex(/^wss?:/)
    .refine(URL.canParse),
  startedAt: time,
};
const socketReport = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('message'), id: z.int(), direction, data, ...ofSocket }),
  z.object({ kind: z.enum(['made', 'open', 'error']), ...ofSocket }),
  z.object({ kind: z.literal('connect'), ...ofSocket }),
  z.object({ kind: z.literal('connected'), hasOpened: z.boolean(), ...ofSocket }),
  z.object({ kind: z.literal('close'), code: z.int(), reason: z.string(), ...ofSocket }),
]);

const asked = z.object({
  url: z
    .string()
    .regex(/^https?:/)
    .refine(URL.canParse),
  method: z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/),
  headers,
  mode: z.enum(['cors', 'no-cors', 'same-origin', 'navigate']),
  credentials: z.enum(['omit', 'same-origin', 'include']),
  redirect: z.enum(['follow', 'error', 'manual']),
  keepalive: z.boolean(),
  referrer: z.string(),
  referrerPolicy: z.string(),
  body: z.enum(['none', 'some', 'stream']),
});
const head = z.object({
  status: z.int(),
  statusText: z.string(),
  headers,
  url: z.string(),
  redirected: z.boolean(),
  type: z.enum(['basic', 'cors', 'default', 'error', 'opaque', 'opaqueredirect']),
});
const call = z.int();
const gap = z.enum(['large', 'endless', 'noJson', 'cut']).optional();
const callReport = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('call'), call, asked, data: data.optional() }),
  z.object({ kind: z.literal('response'), call, head, waits: z.boolean(), ticket: z.string().optional() }),
  z.object({ kind: z.literal('body'), call, data: data.optional(), gap }),
  z.object({ kind: z.literal('chunk'), call, data }),
  z.object({ kind: z.literal('ended'), call, isClean: z.boolean() }),
  z.object({ kind: z.enum(['failure', 'abort']), call }),
]);

const ruling = z.object({
  socket: z.int(),
  time,
  direction,
  text: z.string(),
  verdict: z.object({ action: z.enum(['pass', 'drop', 'replace', 'reply']), text: z.string().optional() }),
  hits: z.array(z.object({ rulesetId: z.string(), id: z.string(), part: z.string().optional() })),
  notes: z.array(z.string()),
});

export const reportSchema = z.discriminatedUnion('kind', [
  socketReport,
  callReport,
  z.object({ kind: z.enum(['hello', 'ping']) }),
  z.object({ kind: z.literal('reply'), question: z.int(), isAwaited: z.boolean() }),
  z.object({ kind: z.literal('rulings'), rulings: z.array(ruling) }),
]);

export type SocketReport = z.infer<typeof socketReport>;
export type CallReport = z.infer<typeof callReport>;
export type Asked = z.infer<typeof asked>;
export type Ruling = z.infer<typeof ruling>;
