// The engine, for relay/court.ts. The worker puts it into the extension's world of a frame that has a busy socket.
import { dryHost } from '../engine/dry-host';
import { Program } from '../engine/program';
import { runStage } from '../engine/run';
import { messageVerdictOf } from '../engine/stages';
import { Body } from '../http/body';
import { fromLooseUtf8 } from '../http/charset';
import { parseJson } from '../json/value';
import { type Context, createExchange } from '../rules/exchange';
import type { Rule } from '../rules/ruleset';
import type { RelayGlobal } from './protocol';

const world = {
  now: Date.now,
  random: Math.random,
  sleep: (ms: number) => new Promise<void>((resolve) => setTimeout(resolve, ms)),
};

(globalThis as RelayGlobal).makeSluiceJudge = (warrant, url) => {
  const given = parseJson(warrant.programs) as { id: string; rules: Rule[] }[];
  const programs = given.map(({ id, rules }) => Program.compile(id, { rules }));
  const request = { url, method: 'GET', headers: [], body: Body.NONE };
  return async (direction, text) => {
    const message = { headers: [], body: Body.of(text), direction, binary: false };
    const exchange = createExchange('', world.now(), warrant.context as Context, { request, message });
    const host = dryHost(world);
    await runStage(programs, 'message', exchange, host);
    const verdict = messageVerdictOf(exchange, message);
    const made = 'message' in verdict ? verdict.message : undefined;
    if (host.paused || made?.binary || message.body.size > warrant.limitMiB * 2 ** 20) return undefined;
    const { startedAt: time, hits, notes } = exchange;
    return {
      time,
      direction,
      text,
      hits,
      notes,
      verdict: { action: verdict.action, text: made && fromLooseUtf8(made.body.bytes) },
    };
  };
};
