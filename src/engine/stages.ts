// The stages, each with what the engine does around its rules. Traffic and the tester both go through these.
import type { HttpResponse, SocketMessage } from '../http/message';
import type { Exchange } from '../rules/exchange';
import { leaveOutMocked, withMockedAnswers } from './batch';
import { readableBy } from './cors';
import { returning } from './proxy';

/** After the request's rules, if none has ended the exchange. Says whether they left something to do at the response. */
export function finishRequest(exchange: Exchange): boolean {
  leaveOutMocked(exchange);
  return Boolean(exchange.route || exchange.allowsCors || exchange.spare || exchange.batch);
}

/** `runRules` runs the response's rules. */
export async function runResponse(
  real: HttpResponse,
  exchange: Exchange,
  runRules: () => Promise<unknown>,
): Promise<void> {
  const isPlain = !exchange.route && !exchange.batch;
  exchange.response = isPlain ? real : await withMockedAnswers(await returning(real, exchange), exchange);
  await runRules();
  const { allowsCors, ending, response } = exchange;
  if (allowsCors && ending?.kind === 'respond')
    exchange.ending = { ...ending, response: readableBy(exchange, ending.response) };
  else if (allowsCors) exchange.response = readableBy(exchange, response);
}

export type MessageVerdict = { action: 'pass' | 'drop' } | { action: 'replace' | 'reply'; message: SocketMessage };

/** What the rules have made of a message or an event. */
export function messageVerdictOf({ ending, message }: Exchange, original: SocketMessage): MessageVerdict {
  if (ending) return ending.kind === 'reply' ? { action: 'reply', message: ending.message } : { action: 'drop' };
  const isSame = !message?.body.loaded || (message.body === original.body && message.binary === original.binary);
  return isSame ? { action: 'pass' } : { action: 'replace', message };
}
