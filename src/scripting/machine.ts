// One instance of QuickJS, for one script. Only JSON text goes in and out. A machine that hit a limit is thrown away
// whole, so nothing has to be cleaned up in it; that is also why this uses the plain bindings, which keep no state.
import loadModule from '@jitl/quickjs-wasmfile-release-sync/emscripten-module';
import { QuickJSFFI } from '@jitl/quickjs-wasmfile-release-sync/ffi';
import type * as Q from 'quickjs-emscripten-core';
import { NotLoaded } from '../http/body';
import { LIMITS } from '../rules/limits';
import { messageOf } from '../rules/problem';
import { installGlobals } from './guest/globals';
import { startRunner } from './guest/runner';
import { Heap } from './heap';
import { type Metered, meter, STACK_POINTER } from './metering';

export interface Interpreter {
  module: WebAssembly.Module;
  clock: Metered['clock'];
}

/** Answers the script's calls. If it throws NotLoaded, the run is undone. */
export type Listener = (request: string) => string;

export async function compileInterpreter(original: Uint8Array): Promise<Interpreter> {
  const { binary, clock } = meter(original);
  return { module: await WebAssembly.compile(binary), clock };
}

/** QuickJS's own interrupt comes first, because it knows the line. */
const GRACE_MS = 20;
/** Low enough that QuickJS notices a deep recursion before the host's stack overflows. */
const CALL_STACK_BYTES = 96 * 1024;
/** WebAssembly memory never shrinks, so a machine that has swollen by this much is replaced. */
const SWELLING_BYTES = 16 * 2 ** 20;

const [ENCODER, DECODER] = [new TextEncoder(), new TextDecoder()];

const TOO_SLOW = `it ran for more than ${LIMITS.hookMs} ms`;
const TOO_BIG = `it needed more than ${LIMITS.hookBytes / 2 ** 20} MiB of memory`;
const TOO_DEEP = 'it recursed too deeply';

export class Machine {
  /** False once it must not run again. */
  isSound = true;
  private readonly ffi: QuickJSFFI;
  private readonly runtime: Q.JSRuntimePointer;
  private readonly context: Q.JSContextPointer;
  private readonly pointers: number;
  private readonly runner: Q.JSValuePointer;
  private listener?: Listener;
  private restingSize = Infinity;
  private limit?: string;

  static async start({ module, clock }: Interpreter): Promise<Machine> {
    const heap = new Heap();
    const timer = { deadline: Infinity };
    const now = () => {
      if (performance.now() > timer.deadline + GRACE_MS) throw new Error(TOO_SLOW);
      return Date.now();
    };
    let exports: WebAssembly.Exports = {};
    const glue = await new Promise<Q.QuickJSEmscriptenModule>((resolve, reject) => {
      const instantiateWasm: Q.EmscriptenModuleLoaderOptions['instantiateWasm'] = (imports, onSuccess) => {
        Object.assign(imports[clock.module] ?? {}, { [clock.name]: now });
        WebAssembly.instantiate(module, imports).then((instance) => {
          exports = instance.exports;
          onSuccess(instance);
        }, reject);
        return {};
      };
      loadModule({ wasmMemory: heap.memory, instantiateWasm }).then(resolve, reject);
    });
    return new Machine(glue, heap, timer, exports[STACK_POINTER] as WebAssembly.Global);
  }

  private constructor(
    private readonly glue: Q.QuickJSEmscriptenModule,
    private readonly heap: Heap,
    private readonly timer: { deadline: number },
    private readonly stackPointer: WebAssembly.Global,
  ) {
    const ffi = new QuickJSFFI(glue);
    this.ffi = ffi;
    const callbacks: Partial<Q.EmscriptenModuleCallbacks> = {
      freeHostRef() {},
      shouldInterrupt: () => (this.isOverLimit() ? 1 : 0),
      callFunction: (_asyncify, _context, _this, _count, values) =>
        this.newString(this.listener?.(this.stringAt(ffi.QTS_ArgvGetJSValueConstPointer(values, 0))) ?? '{}'),
    };
    Object.assign(glue, { callbacks });
    this.runtime = ffi.QTS_NewRuntime();
    ffi.QTS_RuntimeSetMaxStackSize(this.runtime, CALL_STACK_BYTES);
    ffi.QTS_RuntimeEnableInterruptHandler(this.runtime);
    this.context = ffi.QTS_NewContext(this.runtime, 0 as Q.IntrinsicsFlags);
    this.pointers = glue._malloc(8);
    const start = this.evaluate(`'use strict'; (send) => (${startRunner})((${installGlobals})(send))`, 'sluice');
    this.runner = this.call(start, ffi.QTS_NewFunction(this.context, 'send', 1, false, 1 as Q.HostRefId));
  }

  /** Runs a script's top level. Like `run`, it returns the limit that stopped it, if one did. */
  load(source: string, listener: Listener): string | undefined {
    const limit = this.guarded(listener, () => this.evaluate(source, 'script'));
    this.restingSize = this.heap.size;
    return limit;
  }

  /** Hands an order to the runner. If `mayWait`, a NotLoaded leaves the machine as if the run had never begun. */
  run(order: string, listener: Listener, mayWait: boolean): string | undefined {
    const undo = mayWait ? this.heap.checkpoint(this.stackPointer) : undefined;
    try {
      return this.guarded(listener, () => this.call(this.runner, this.newString(order)));
    } catch (thrown) {
      if (undo) undo();
      else this.isSound = false;
      throw thrown;
    }
  }

  private guarded(listener: Listener, work: () => Q.JSValuePointer): string | undefined {
    const { ffi, runtime, pointers, timer } = this;
    this.listener = listener;
    timer.deadline = performance.now() + LIMITS.hookMs;
    try {
      this.finish(work());
      while (ffi.QTS_IsJobPending(runtime))
        this.free(ffi.QTS_ExecutePendingJob(runtime, -1, pointers as Q.JSContextPointerPointer));
      if (this.heap.isFull) this.limit = TOO_BIG;
    } catch (thrown) {
      if (thrown instanceof NotLoaded) throw thrown;
      this.limit ??= this.heap.isFull ? TOO_BIG : thrown instanceof RangeError ? TOO_DEEP : messageOf(thrown);
    } finally {
      timer.deadline = Infinity;
      this.listener = undefined;
    }
    if (this.limit || this.heap.size > this.restingSize + SWELLING_BYTES) this.isSound = false;
    return this.limit;
  }

  private isOverLimit(): boolean {
    if (this.heap.isFull) this.limit ??= TOO_BIG;
    if (performance.now() > this.timer.deadline) this.limit ??= TOO_SLOW;
    return this.limit !== undefined;
  }

  /** Has the runner report what was thrown, if anything was. */
  private finish(result: Q.JSValuePointer): void {
    const thrown = this.ffi.QTS_ResolveException(this.context, result);
    if (thrown) this.free(this.call(this.runner, this.newString('null'), thrown));
    this.free(result);
  }

  /** Frees the arguments. */
  private call(callee: Q.JSValuePointer, ...values: Q.JSValuePointer[]): Q.JSValuePointer {
    const { ffi, context } = this;
    new Uint32Array(this.heap.memory.buffer, this.pointers, 2).set(values);
    const list = this.pointers as Q.JSValueConstPointerPointer;
    const result = ffi.QTS_Call(context, callee, ffi.QTS_GetUndefined(), values.length, list);
    for (const value of values) this.free(value);
    return result;
  }

  private evaluate(source: string, file: string): Q.JSValuePointer {
    const [detectModule, flags] = [0 as Q.EvalDetectModule, 0 as Q.EvalFlags];
    return this.withText(source, (text, length) =>
      this.ffi.QTS_Eval(this.context, text, length, file, detectModule, flags),
    );
  }

  private newString(value: string): Q.JSValuePointer {
    return this.withText(value, (text) => this.ffi.QTS_NewString(this.context, text));
  }

  private stringAt(value: Q.JSValueConstPointer): string {
    const text = this.ffi.QTS_GetString(this.context, value);
    if (!text) throw new Error(TOO_BIG);
    const rest = new Uint8Array(this.heap.memory.buffer, text);
    const string = DECODER.decode(rest.subarray(0, rest.indexOf(0)));
    this.ffi.QTS_FreeCString(this.context, text);
    return string;
  }

  private withText<T>(value: string, use: (text: Q.OwnedHeapCharPointer, length: number) => T): T {
    const bytes = ENCODER.encode(`${value}\0`);
    const text = this.glue._malloc(bytes.length) as Q.OwnedHeapCharPointer;
    if (!text) throw new Error(TOO_BIG);
    new Uint8Array(this.heap.memory.buffer).set(bytes, text);
    const result = use(text, bytes.length - 1);
    this.glue._free(text);
    return result;
  }

  private free(value: Q.JSValuePointer): void {
    this.ffi.QTS_FreeValuePointer(this.context, value);
  }
}
