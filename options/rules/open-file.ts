import { batch, computed, effect, signal, untracked } from '@preact/signals';
import type { ChangeReport, DataFileSummary, RulesetSummary } from '../../src/commands/results';
import type { Span } from '../../src/json/scan';
import { messageOf } from '../../src/rules/problem';
import { refusalOf } from '../../src/ui/add-rules';
import { sayReport } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { childrenAt, spanAt } from '../../src/ui/source/spans';
import type { Change } from '../form/place';
import { refreshStored, storedFiles } from '../shell/state';
import type { Check } from './check';
import { Checker } from './checker';

const SETTLE_MS = 300;

/** A ruleset or text file as it is being edited. Every view reads and changes its one text. */
export class OpenFile {
  readonly text = signal('');
  /** The stored version that the edits started from. A draft may have started from one whose text is not at hand. */
  readonly base = signal<{ text?: string; revision: number } | undefined>(undefined);
  readonly failure = signal<string | undefined>(undefined);
  readonly isFromDraft = signal(false);
  /** Goes up when the text is replaced as a whole. */
  readonly epoch = signal(0);
  readonly saves = signal(0);
  /** The last check, and whether the text is still the one it saw or only a form has changed it since. */
  readonly checked = signal<(Check & { text: string }) | undefined>(undefined);
  readonly isShapeKnown = signal(false);
  /** One of the file's own rules by its position, or a listed rule by the complement of its position. */
  readonly selected = signal<number | undefined>(undefined);

  readonly summary = computed((): RulesetSummary | DataFileSummary | undefined =>
    storedFiles().find(({ id }) => id === this.id),
  );
  readonly isDirty = computed(() => this.base.value !== undefined && this.text.value !== this.base.value.text);
  readonly isBehind = computed(() => {
    const { summary, base, saves } = this;
    return saves.value === 0 && Boolean(base.value && summary.value && summary.value.revision !== base.value.revision);
  });
  /** The check of exactly this text, once it has come. */
  readonly check = computed(() => (this.checked.value?.text === this.text.value ? this.checked.value : undefined));
  readonly spans = computed((): Span[] => {
    const text = this.text.value;
    if (this.outline?.text !== text)
      this.outline = { text, spans: childrenAt(text, spanAt(text, ['rules'])?.start ?? -1) };
    return this.outline.spans;
  });

  private outline?: { text: string; spans: Span[] };
  private readonly checker = new Checker();
  private checking = Promise.resolve();
  private saving: Promise<unknown> = Promise.resolve();
  private timer?: ReturnType<typeof setTimeout>;
  private draft?: string;
  private readonly stops: (() => void)[] = [];
  private isClosed = false;

  constructor(readonly id: string) {
    this.open().catch((error) => this.fail(error));
  }

  get ruleset(): RulesetSummary | undefined {
    const summary = this.summary.value;
    return summary && 'format' in summary ? summary : undefined;
  }

  get name(): string {
    return this.summary.value?.name ?? '';
  }

  private fail(error: unknown): void {
    this.failure.value = sayReport(messageOf(error));
  }

  async readStored(): Promise<{ text: string; revision: number }> {
    const { revision = 0 } = this.summary.value ?? {};
    if (this.ruleset?.isHuge) return { revision, text: '' };
    if (this.ruleset) return { revision, text: (await sluice.exportRuleset(this.id)).text };
    const [file] = await sluice.readFiles([this.name]);
    return { revision, text: file && 'text' in file ? file.text : '' };
  }

  private async open(): Promise<void> {
    const [stored, draft] = await Promise.all([this.readStored(), sluice.draft(this.id)]);
    if (this.isClosed) return;
    this.draft = draft?.text;
    const isUnsaved = draft !== null && draft.text !== stored.text;
    this.base.value = isUnsaved && draft.baseRevision !== stored.revision ? { revision: draft.baseRevision } : stored;
    this.replace(draft?.text ?? stored.text);
    this.isFromDraft.value = isUnsaved;
    this.stops.push(
      effect(() => {
        if (this.isBehind.value && !this.isDirty.value) untracked(() => this.catchUp());
      }),
      // Its name, a parent or a data file may have changed.
      effect(() => {
        storedFiles();
        untracked(() => this.settleSoon());
      }),
    );
  }

  private async catchUp(): Promise<void> {
    const stored = await this.readStored();
    if (!this.isDirty.value) this.startFrom(stored);
  }

  /** Drops the edits. */
  startFrom(stored: { text: string; revision: number }): void {
    batch(() => {
      this.base.value = stored;
      this.replace(stored.text);
    });
    if (this.isBehind.value && stored.revision !== this.summary.value?.revision) this.catchUp();
  }

  /** For a text that is new as a whole. */
  replace(text: string): void {
    batch(() => {
      this.type(text);
      this.epoch.value++;
      this.isFromDraft.value = false;
    });
    this.settle();
  }

  /** For free edits, after which the text may be anything. */
  type(text: string): void {
    batch(() => {
      this.isShapeKnown.value = false;
      this.change(() => text);
    });
  }

  /** For the forms' edits, which keep the text well-formed. With `rule`, the change stays inside that rule. */
  edit(change: Change, rule?: number): void {
    if (!this.summary.value?.linked) this.change(change, rule);
    else
      batch(() => {
        this.epoch.value++;
        this.fail(`${this.name} is read from a linked folder. Change it there, or make a copy.`);
      });
  }

  private change(change: Change, rule?: number): void {
    const before = this.text.value;
    const spans = rule === undefined ? [] : this.spans.value;
    const from = spans[rule ?? 0]?.start ?? 0;
    const text = change(before, from);
    if (rule !== undefined) {
      const shift = (offset: number) => (offset > from ? offset + text.length - before.length : offset);
      this.outline = { text, spans: spans.map(({ start, end }) => ({ start: shift(start), end: shift(end) })) };
    }
    batch(() => {
      this.text.value = text;
      this.failure.value = undefined;
    });
    this.settleSoon();
  }

  private settleSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.settle(), SETTLE_MS);
  }

  private settle(): void {
    clearTimeout(this.timer);
    this.keepDraft();
    const text = this.text.value;
    this.checking = this.checking.then(() => this.runCheck(text)).catch((error) => this.fail(error));
  }

  private async runCheck(text: string): Promise<void> {
    const { ruleset } = this;
    if (!ruleset || ruleset.isHuge || text !== this.text.value || this.isClosed) return;
    const { name, format, unrecorded } = ruleset;
    const { extendsDepth } = await sluice.settings();
    const check = await this.checker.check({ name, text, format, options: { extendsDepth, unrecorded } });
    if (text !== this.text.value) return;
    batch(() => {
      this.checked.value = { ...check, text };
      this.isShapeKnown.value = true;
    });
  }

  /** `isLeaving` writes it even if it seems to be stored, since another page's save drops a draft. */
  keepDraft(isLeaving = false): void {
    const base = this.base.value;
    const text = this.isDirty.value ? this.text.value : undefined;
    const isStored = text === this.draft && !(text !== undefined && (isLeaving || this.isBehind.value));
    if (!base || isStored || !this.summary.value) return;
    this.draft = text;
    sluice
      .setDraft(this.id, text === undefined ? null : { text, baseRevision: base.revision })
      .catch((error) => this.fail(error));
  }

  /** Saves are made in order. The report is absent if the command itself failed. */
  save(options: { force?: boolean; baseRevision?: number } = {}): Promise<ChangeReport | undefined> {
    this.saves.value++;
    const text = this.text.value;
    const saving = this.saving.then(async () => {
      try {
        const report = await sluice.saveRuleset({
          id: this.id,
          text,
          baseRevision: this.base.value?.revision,
          ...options,
        });
        await refreshStored();
        if (report.done) {
          this.base.value = { text, revision: (report.ruleset ?? this.summary.value)?.revision ?? 0 };
          this.isFromDraft.value = false;
          // The worker drops the draft on a save, and there may be newer edits to keep.
          this.draft = text;
        }
        this.failure.value = report.done || report.conflict !== undefined ? undefined : refusalOf(report);
        this.keepDraft();
        return report;
      } catch (error) {
        this.fail(error);
        return undefined;
      } finally {
        this.saves.value--;
      }
    });
    this.saving = saving;
    return saving;
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.keepDraft(true);
    for (const stop of this.stops) stop();
    this.checker.stop();
  }
}

/** It stays open while the user looks at other pages. */
export const openFile = signal<OpenFile | undefined>(undefined);

export function open(id: string | undefined): void {
  if (openFile.peek()?.id === id) return;
  openFile.peek()?.close();
  openFile.value = id === undefined ? undefined : new OpenFile(id);
}
