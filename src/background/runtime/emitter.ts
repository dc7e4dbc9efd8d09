/** A named event of one part, which others listen to without that part knowing them. */
export class Emitter<Args extends unknown[] = []> {
  private readonly listeners: ((...args: Args) => unknown)[] = [];

  on(listener: (...args: Args) => unknown): void {
    this.listeners.push(listener);
  }

  emit(...args: Args): void {
    for (const listener of this.listeners) {
      const result = listener(...args);
      if (result instanceof Promise) result.catch(console.error);
    }
  }

  async emitAndWait(...args: Args): Promise<void> {
    await Promise.all(this.listeners.map((listener) => listener(...args)));
  }
}
