// The stages, each with what the engine does around its rules. Traffic and the tester both go through these.
import type { HttpResponse, SocketMessage } from '../http/message';
import type { Exchange } from '../rules/exchange';
import { leaveOutMocked, withMockedAnswers } from './batch';
import { readableBy } from './cors';
import { returning } from './proxy';
import { after, type Soon } from './soon';

/** After the request's rules, if none has ended the exchange. Says whether they left something to do at the response. */
export function finishRequest(exchange: Exchange): boolean {
  leaveOutMocked(exchange);
  return Boolean(exchange.route || exchange.allowsCors || exchange.spare || exchange.batch);
}

/** `runRules` runs the response's rules. */
export function runResponse(real: HttpResponse, exchange: Exchange, runRules: () => Soon<unknown>): Soon<void> {
  const isPlain = !exchange.route && !exchange.batch;
  const returned = isPlain ? real : returning(real, exchange).then((one) => withMockedAnswers(one, exchange));
  return after(returned, (response) => {
    exchange.response = response;
    return after(runRules(), () => openCors(exchange));
  });
}

function openCors(exchange: Exchange): void {
  const { allowsCors, ending, response } = exchange;
  if (allowsCors && ending?.kind === 'respond')
    exchange.ending = { ...ending, response: readableBy(exchange, ending.response) };
  else if (allowsCors && response) exchange.response = readableBy(exchange, response);
}

export type MessageVerdict = { action: 'pass' | 'drop' } | { action: 'replace' | 'reply'; message: SocketMessage };

/** What the rules have made of a message or an event. */
export function messageVerdictOf({ ending, message }: Exchange, original: SocketMessage): MessageVerdict {
  if (ending) return ending.kind === 'reply' ? { action: 'reply', message: ending.message } : { action: 'drop' };
  const isSame = !message?.body.loaded || (message.body === original.body && message.binary === original.binary);
  return isSame ? { action: 'pass' } : { action: 'replace', message };
}
