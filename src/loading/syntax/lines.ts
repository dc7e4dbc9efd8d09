export interface Position {
  line: number;
  column: number;
}

/** Turns offsets into lines and columns, both from 1. It reads no further into the text than it is asked to. */
export class Lines {
  private readonly starts = [0];
  private readonly breaks = /\r\n?|\n/g;
  private isComplete = false;

  constructor(private readonly text: string) {}

  positionOf(offset: number): Position {
    const { starts, breaks } = this;
    while (!this.isComplete && breaks.lastIndex <= offset) {
      if (breaks.test(this.text)) starts.push(breaks.lastIndex);
      else this.isComplete = true;
    }
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] as number) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - (starts[low] as number) + 1 };
  }
}
