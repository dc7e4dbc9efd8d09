// Runs scripts on exchanges. A hook runs in one go, promises included: if it reaches for a body that is not there yet,
// its machine is put back as it was, and it runs again once the body has come. So no body is fetched on a guess,
// no two hooks overlap, and stopping one harms no other.
import { Impossible, NotLoaded } from '../http/body';
import type { Message } from '../http/message';
import type { Exchange } from '../rules/exchange';
import { messageOf } from '../rules/problem';
import { editingStageOf, type Host, type Scope } from '../rules/scope';
import { HOOKS, hooksFor, isSocketHook } from '../rules/scripts/hooks';
import { outlineOf } from '../rules/scripts/outline';
import { type Failure, OUTPUT_LINES, Run } from './calls';
import { FlowView, type SocketFacts } from './flow';
import { compileInterpreter, type Interpreter, Machine } from './machine';
import { privateStore, StateDraft, type StateStore } from './shared-state';

export type RunScript = NonNullable<Host['runScript']>;
type Script = Parameters<RunScript>[0];

/** Each machine reserves address space, of which a process has only so much. */
const MACHINES = 32;

interface Slot {
  machine: Machine;
  isLoaded: boolean;
}

/** Compiles QuickJS at the first need. `read` gives the bytes of its WebAssembly file. */
export function interpreterFrom(read: () => Promise<Uint8Array>): () => Promise<Interpreter> {
  let compiling: Promise<Interpreter> | undefined;
  return () => {
    compiling ??= read()
      .then(compileInterpreter)
      .catch((error) => {
        compiling = undefined;
        throw error;
      });
    return compiling;
  };
}

/** For the tester: each exchange gets fresh machines, and its writes to `sharedState` reach no other. */
export function dryScripts(interpreter: () => Promise<Interpreter>, store?: StateStore): RunScript {
  const sandboxes = new WeakMap<Exchange, Sandbox>();
  return (script, scope) => {
    const sandbox = sandboxes.get(scope.exchange) ?? new Sandbox(interpreter, privateStore(store));
    sandboxes.set(scope.exchange, sandbox);
    return sandbox.run(script, scope);
  };
}

function isAwaited({ body }: Message): boolean {
  try {
    return !body.bytes;
  } catch (thrown) {
    return thrown instanceof NotLoaded;
  }
}

export class Sandbox {
  /** The last used comes last. */
  private readonly slots = new Set<{ rulesetId: string; source: string; slot?: Slot; starting?: Promise<void> }>();

  constructor(
    private readonly interpreter: () => Promise<Interpreter>,
    private readonly store: StateStore,
  ) {}

  /** Runs the named hook, or else those of the stage. */
  async run({ source, hook }: Script, scope: Scope, socket?: SocketFacts): Promise<void> {
    if (hook !== undefined && isSocketHook(hook)) return;
    const { words } = outlineOf(source);
    for (const name of hook === undefined ? hooksFor(editingStageOf(scope), words) : [hook]) {
      if (!scope.exchange.ending) await this.call(source, name, [], scope, socket);
    }
  }

  /** Calls one hook, and `onError` if it fails. Throws Impossible then, and the exchange is as it was. */
  async call(source: string, hook: string, rest: unknown[], scope: Scope, socket?: SocketFacts): Promise<void> {
    const failure = await this.attempt(source, hook, rest, scope, socket);
    if (!failure) return;
    if (outlineOf(source).words.has('onError') && !failure.isAtTop)
      await this.attempt(source, 'onError', [failure.text, hook], scope, socket);
    const place = failure.line === undefined ? '' : ` ${failure.isStopped ? 'near' : 'at'} line ${failure.line}`;
    throw new Impossible(
      `${failure.isAtTop ? 'its top level' : hook} failed${place}: ${failure.text.replace(/\.$/, '')}`,
    );
  }

  /** Lets go of the machines of all other rulesets. */
  keepOnly(isKept: (rulesetId: string) => boolean): void {
    for (const entry of this.slots) if (!isKept(entry.rulesetId)) this.slots.delete(entry);
  }

  private attempt(source: string, hook: string, rest: unknown[], scope: Scope, socket?: SocketFacts) {
    return scope.loaded((): Failure | undefined => {
      const rulesetId = scope.ruleset.id;
      const slot = this.slotFor(rulesetId, source);
      const { machine } = slot;
      const draft = () => new StateDraft(this.store.get(rulesetId));
      if (!slot.isLoaded) {
        const run = new Run(scope, draft());
        const failure = this.settle(run, machine.load(source, run.listen));
        slot.isLoaded = !failure;
        if (failure) {
          machine.isSound = false;
          return { ...failure, isAtTop: true };
        }
      }
      const view = new FlowView(scope, socket);
      const order = JSON.stringify(view.orderFor(hook, rest));
      const run = new Run(scope, draft(), view.bodies);
      const limit = machine.run(order, run.listen, view.bodies.some(isAwaited));
      if (run.isMissing && !HOOKS.some((one) => one === hook) && hook !== 'onError')
        run.failure = { text: 'the script defines no such function' };
      if (!run.change && !run.isMissing) run.failure ??= { text: 'its promise never settled' };
      const failure = this.settle(run, limit);
      if (!failure && run.change) apply(run, run.change, hook);
      return failure;
    });
  }

  /** Throws NotLoaded until there is a sound machine. */
  private slotFor(rulesetId: string, source: string): Slot {
    const known = [...this.slots].find((entry) => entry.rulesetId === rulesetId && entry.source === source);
    const entry = known ?? { rulesetId, source };
    this.slots.delete(entry);
    this.slots.add(entry);
    for (const oldest of this.slots) if (this.slots.size > MACHINES) this.slots.delete(oldest);
    if (entry.slot?.machine.isSound) return entry.slot;
    const start = async () => {
      try {
        const [machine] = await Promise.all([this.interpreter().then(Machine.start), this.store.open(rulesetId)]);
        entry.slot = { machine, isLoaded: false };
      } catch (error) {
        throw new Impossible(`the sandbox did not start (${messageOf(error)})`);
      } finally {
        entry.starting = undefined;
      }
    };
    entry.slot = undefined;
    entry.starting ??= start();
    const { starting } = entry;
    throw new NotLoaded(() => starting);
  }

  /** Keeps what a run printed and stored, whether or not it failed. */
  private settle({ scope, state, output, notes, failure: thrown }: Run, limit?: string): Failure | undefined {
    const rulesetId = scope.ruleset.id;
    const failure = limit ? { text: limit, line: thrown?.line, isStopped: true } : thrown;
    const printed = scope.exchange.output;
    if (state.written) this.store.set(rulesetId, state.written);
    for (const note of notes) scope.note(note);
    for (const line of output) {
      if (printed.length < OUTPUT_LINES) printed.push({ ...line, rulesetId });
      else scope.note(`only the first ${OUTPUT_LINES} lines of output are kept.`);
    }
    if (failure) printed.push({ level: 'error', text: failure.text, line: failure.line, rulesetId });
    return failure;
  }
}

function apply({ scope, tags: setTags, variables: setVariables }: Run, change: Partial<Exchange>, hook: string): void {
  const { exchange, stage, rule, ruleset } = scope;
  if (hook === 'onError') return;
  if (change.tags) exchange.tags.splice(0, Infinity, ...change.tags);
  exchange.tags.push(...setTags);
  if (change.variables) exchange.variables.clear();
  for (const [name, value] of [...(change.variables ?? []), ...setVariables]) exchange.variables.set(name, value);
  if (stage === 'response' && change.request !== exchange.request)
    scope.note('the script’s edits to the request were left out, because it has been sent.');
  const message = change[stage] ?? scope.message;
  if (message === scope.message && !change.ending) return;
  scope.message = message;
  exchange.ending = change.ending;
  // A ruleset's script sees every exchange, so it counts as a hit only where it changes one.
  if (rule.quiet) exchange.hits.push({ rulesetId: ruleset.id, id: rule.id, part: rule.part, stage });
}
