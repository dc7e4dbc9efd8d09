// A transport with no browser behind it, and the worker's pipeline to hand its messages to.
import { InForce, Versions } from '../../src/background/state/in-force';
import { NO_SWITCHES } from '../../src/background/state/switches';
import { HeldHttp, HeldMessage } from '../../src/background/traffic/held';
import { keptOf } from '../../src/background/traffic/log/entry';
import { Pauses } from '../../src/background/traffic/pauses';
import { Pipeline } from '../../src/background/traffic/pipeline';
import { DEFAULT_SETTINGS } from '../../src/commands/settings';
import { Body } from '../../src/http/body';
import { plan } from '../../src/plan/plan';
import { programOf, world } from './engine';

export const TAB = 7;
export const URL_A = 'https://a.test/api';
const FAKE = { name: 'fake' };

/** Keeps each verdict that would have reached the browser. */
const recorded = (Held) =>
  class extends Held {
    transport = FAKE;
    place = { tabId: TAB };
    delivered = [];
    waits = [];

    wait(until, kind) {
      this.waits.push(kind);
      return until;
    }

    prepare(verdict) {
      const deliver = async () => {
        this.delivered.push(verdict);
        return this.result ?? 'changed';
      };
      return this.whilePreparing?.().then(() => deliver) ?? deliver;
    }

    async letGo(isDrop) {
      this.delivered.push(isDrop ? 'dropped' : 'released');
    }
  };

/** With an `answer`, it is held at its response. */
export class FakeRequest extends recorded(HeldHttp) {
  constructor(traits = {}) {
    super();
    Object.assign(this, { id: crypto.randomUUID(), url: URL_A, isResponse: 'answer' in traits }, traits);
  }

  request = () => ({ url: this.url, method: 'GET', headers: [], body: Body.NONE });
  facts = () => ({ resourceType: 'xmlhttprequest' });
  flow = async () => undefined;
  response = () => ({ status: 200, headers: [], body: Body.lazy(async () => Body.of(this.answer).bytes) });
}

export class FakeMessage extends recorded(HeldMessage) {
  static connection = {
    id: 'socket',
    url: 'wss://a.test/',
    startedAt: 0,
    transport: FAKE,
    place: { tabId: TAB },
    facts: () => ({ resourceType: 'websocket' }),
  };

  constructor(text) {
    super();
    this.message = () => ({ headers: [], body: Body.of(text), direction: 'incoming', binary: false });
  }
}

export function pipelineWith(rules) {
  const versions = new Versions();
  const enforce = (rules) => {
    const rulesets = rules ? [{ program: programOf(rules), perTab: false, runsWith: () => true }] : [];
    const active = rulesets.map((one) => ({ ...one, brief: plan({ rulesets }).get(one.program.id).brief }));
    versions.advance(new InForce(active, [{ id: TAB, url: 'https://a.test/', switches: NO_SWITCHES }]));
  };
  enforce(rules);
  const written = new Map();
  const log = {
    write(record) {
      if (record.exchange.hits.length + record.exchange.notes.length > 0)
        written.set(record, keptOf(record, 0, 0, 0).entry);
    },
  };
  const pauses = new Pauses();
  const parts = { versions, log, pauses, world, counters: new Map(), catalog: { settings: DEFAULT_SETTINGS } };
  const pipeline = new Pipeline({ ...parts, tabs: { pageUrl: () => 'https://a.test/' } });
  return { pipeline, pauses, log, enforce, entries: () => [...written.values()] };
}
