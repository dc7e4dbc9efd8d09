// A trip to the worker takes longer than one to a nearby server. So the messages of a busy socket meet their rules here,
// out of the page's reach, and the log hears of them afterwards.
import type { Data, Judge, Notice, RelayGlobal, Report, Ruling, Warrant } from '../protocol';
import type { Ends, Helper } from './relay';

const LOG_MS = 100;
/** A longer text could hold up the page. */
const LONGEST = 64 * 1024;

export class Court implements Helper {
  private readonly warrants = new Map<number, { warrant: Warrant; judge?: Judge }>();
  private readonly rulings: Ruling[] = [];

  constructor(
    private readonly ends: Ends,
    private readonly world: RelayGlobal,
  ) {}

  onReport(report: Report<Data>): boolean {
    if (report.kind === 'close') {
      this.flush();
      this.warrants.delete(report.socket);
    }
    if (report.kind !== 'message' || typeof report.data !== 'string' || report.data.length > LONGEST) return false;
    const { socket, id, url, direction, data } = report;
    const known = this.warrants.get(socket);
    if (known) known.judge ??= this.world.makeSluiceJudge?.(known.warrant, url);
    void known?.judge?.(direction, data).then((ruling) => {
      if (!ruling) return this.ends.toWorker(report);
      const { action, text = '' } = ruling.verdict;
      this.ends.toBridge({ kind: 'verdict', socket, id, action, data: text });
      const isNews = ruling.hits.length + ruling.notes.length > 0;
      if (isNews && this.rulings.push({ ...ruling, socket }) === 1) setTimeout(() => this.flush(), LOG_MS);
    });
    return Boolean(known?.judge);
  }

  onNotice(notice: Notice<Data> | Warrant): boolean {
    if (notice.kind === 'warrant') this.warrants.set(notice.socket, { warrant: notice });
    return notice.kind === 'warrant';
  }

  reset(isLost: boolean): void {
    this.warrants.clear();
    if (isLost) this.rulings.length = 0;
    else this.flush();
  }

  private flush(): void {
    if (this.rulings.length > 0) this.ends.toWorker({ kind: 'rulings', rulings: this.rulings.splice(0) });
  }
}
