/** A map that forgets its oldest entries, for facts whose end the browser does not announce. */
export class Recent<Value> extends Map<string, Value> {
  constructor(private readonly limit: number) {
    super();
  }

  override set(key: string, value: Value): this {
    this.delete(key);
    if (this.size >= this.limit) this.makeRoom();
    return super.set(key, value);
  }

  take(key: string): Value | undefined {
    const value = this.get(key);
    this.delete(key);
    return value;
  }

  /** Several at once: finding the oldest passes over all that were deleted before it. */
  private makeRoom(): void {
    const keeps = this.limit - Math.ceil(this.limit / 16);
    for (const key of this.keys())
      if (this.size > keeps) this.delete(key);
      else break;
  }
}
