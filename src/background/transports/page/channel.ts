import type { ToRelay } from '../../../content/protocol';
import type { Place } from '../../state/in-force';

/** The way to one frame's or worker's relay. Whose it is, and so which rules apply, is the browser's word and never the page's. */
export interface Channel {
  /** The same for as long as the frame or worker lives. */
  id: string;
  place(): Place;
  origin: string | undefined;
  /** The address of the frame, and of its tab's page. */
  url(): string | undefined;
  pageUrl(): string | undefined;
  /** Throws if the notice is too large. */
  post(notice: ToRelay): void;
  /** Only a frame has a world that is safe for rules. */
  addJudge?(): Promise<unknown>;
}
