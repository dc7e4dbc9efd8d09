import { pointerOf } from '../json/pointer';
import type { Problem } from '../rules/problem';
import type { Document, Path } from './syntax/document';
import { Lines } from './syntax/lines';
import { compact } from './translation/build';
import type { Sheet } from './translation/cursor';

/** The text of one file. It turns paths and offsets into problems with a line and a column. */
export class SourceText implements Sheet {
  document?: Document;
  errorCount = 0;
  private readonly lines: Lines;
  /** A value that several rules share is read once for each. */
  private readonly reported = new Set<string>();

  constructor(
    readonly name: string,
    readonly text: string,
    private readonly problems: Problem[],
  ) {
    this.lines = new Lines(text);
  }

  report(severity: Problem['severity'], message: string, path: Path, rule?: string): void {
    const pointer = pointerOf(path);
    const key = `${pointer} ${message}`;
    if (this.reported.has(key)) return;
    this.reported.add(key);
    this.reportAt(severity, message, this.document?.rangeOf(path).from, { pointer, rule });
  }

  reportAt(severity: Problem['severity'], message: string, offset?: number, more?: Partial<Problem>): void {
    if (severity === 'error') this.errorCount++;
    const position = offset === undefined ? undefined : this.lines.positionOf(offset);
    this.problems.push(compact({ severity, file: this.name, message, ...position, ...more }));
  }

  lineOf(path: Path): number {
    return this.lines.positionOf(this.document?.rangeOf(path).from ?? 0).line;
  }

  exactAt(path: Path) {
    return this.document?.exactAt(path);
  }
}
