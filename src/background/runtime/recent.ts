/** A map that forgets its oldest entries, for facts whose end the browser does not announce. */
export class Recent<Value> extends Map<string, Value> {
  /** A new iterator would pass over every entry that has been forgotten. */
  private oldest?: MapIterator<string>;

  constructor(private readonly limit: number) {
    super();
  }

  override set(key: string, value: Value): this {
    this.delete(key);
    if (this.size >= this.limit) {
      this.oldest ??= this.keys();
      super.delete(this.oldest.next().value as string);
    }
    return super.set(key, value);
  }

  override delete(key: string): boolean {
    if (!super.delete(key)) return false;
    // An iterator that stands still keeps alive each table that the map outgrows.
    this.oldest = undefined;
    return true;
  }

  take(key: string): Value | undefined {
    const value = this.get(key);
    this.delete(key);
    return value;
  }
}
