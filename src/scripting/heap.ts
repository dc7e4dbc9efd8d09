import { LIMITS } from '../rules/limits';

const PAGE = 65_536;
/** Emscripten lays the memory out as static data, then a stack of this size, then the heap. */
const STACK_BYTES = 5 * 2 ** 20;
const FIRST_PAGES = STACK_BYTES / PAGE + 8;

/** One machine's memory. QuickJS's own limit does not cap the total; the memory's maximum does. */
export class Heap {
  readonly memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: FIRST_PAGES + LIMITS.hookBytes / PAGE });
  /** The last attempt to grow failed. */
  isFull = false;
  private spare = new Uint8Array();

  constructor() {
    const grow = this.memory.grow.bind(this.memory);
    this.memory.grow = (pages) => {
      this.isFull = true;
      const before = grow(pages);
      this.isFull = false;
      return before;
    };
  }

  get size(): number {
    return this.memory.buffer.byteLength;
  }

  /** Copies the memory between two calls, when the stack is empty. Returns the function that puts the copy back. */
  checkpoint(stackPointer: WebAssembly.Global): () => void {
    const top: number = stackPointer.value;
    const bottom = top - STACK_BYTES;
    const bytes = new Uint8Array(this.memory.buffer);
    if (this.spare.length !== bytes.length - STACK_BYTES) this.spare = new Uint8Array(bytes.length - STACK_BYTES);
    this.spare.set(bytes.subarray(0, bottom));
    this.spare.set(bytes.subarray(top), bottom);
    return () => {
      const grown = new Uint8Array(this.memory.buffer);
      grown.set(this.spare.subarray(0, bottom));
      grown.set(this.spare.subarray(bottom), top);
      stackPointer.value = top;
    };
  }
}
