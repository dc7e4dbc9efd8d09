// Runs scripts through the loader and the engine as the worker does: one sandbox for many exchanges, and lazy bodies.
import { expect } from 'vitest';
import { dryHost } from '../../src/engine/dry-host';
import { Program } from '../../src/engine/program';
import { runStage } from '../../src/engine/run';
import { loadRuleset } from '../../src/formats';
import { Body } from '../../src/http/body';
import { headerRecordOf } from '../../src/http/headers';
import { decodedBody } from '../../src/http/message';
import { interpreter } from '../../src/node/scripts';
import { createExchange } from '../../src/rules/exchange';
import { Sandbox } from '../../src/scripting/sandbox';
import { privateStore } from '../../src/scripting/shared-state';
import { errorsOf, filesOf, SITE } from './formats';

export function programOf(files, id = 'test') {
  const loaded = loadRuleset(Object.keys(files)[0], filesOf(files));
  expect(errorsOf(loaded)).toEqual([]);
  return Program.compile(id, loaded.ruleset);
}

const bodyOf = (body) => (body instanceof Body ? body : body === undefined ? Body.NONE : Body.of(body));
const plain = (message) =>
  message && {
    ...message,
    bytes: message.body.loaded,
    headers: headerRecordOf(message.headers),
    text: message.body.loaded && decodedBody(message).text,
  };

/** Takes a script, the files of one ruleset, or programs. Gives a function that sends one exchange through them. */
export function traffic(given, store = privateStore()) {
  const programs = Array.isArray(given) ? given : [programOf(typeof given === 'string' ? { 'a.js': given } : given)];
  const sandbox = new Sandbox(interpreter, store);
  const runScript = (script, scope) => sandbox.run(script, scope);
  const host = dryHost({ now: Date.now, random: Math.random, sleep: async () => {}, runScript });
  return async (path = '/', { method = 'GET', headers = {}, body, response, message } = {}) => {
    const request = { url: new URL(path, SITE).href, method, headers: Object.entries(headers), body: bodyOf(body) };
    const context = { resourceType: 'xmlhttprequest', clientAddress: '127.0.0.1' };
    const exchange = createExchange('one', Date.now(), context, { request });
    if (message) {
      const binary = typeof message.body !== 'string';
      exchange.message = { headers: [], direction: 'outgoing', binary, ...message, body: bodyOf(message.body) };
    }
    await runStage(programs, message ? 'message' : 'request', exchange, host);
    if (response && !exchange.ending) {
      const { status = 200, headers = {}, body } = response;
      exchange.response = { status, headers: Object.entries(headers), body: bodyOf(body) };
      await runStage(programs, 'response', exchange, host);
    }
    const { ending } = exchange;
    return {
      ...exchange,
      isUnchanged: exchange.request === request && !ending,
      printed: exchange.output.map(({ text }) => text),
      request: plain(exchange.request),
      response: plain(ending?.response ?? exchange.response),
      message: plain(ending?.message ?? exchange.message),
    };
  };
}
