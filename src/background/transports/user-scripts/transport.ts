// Injects with nothing held, where the user has allowed user scripts. A registered script runs in every tab alike.
import browser from 'webextension-polyfill';
import { injectionsOf } from '../../../plan/injection';
import { LISTENER, USER_SCRIPTS } from '../../../plan/transports';
import { Emitter } from '../../runtime/emitter';
import { recall, remember } from '../../runtime/session-memory';
import type { TabEvents } from '../../state/tab-events';
import type { Change, Transport } from '../../state/transport';
import { cueFor, matchesFor, onCue } from '../injection-reach';

const ID_DIGITS = 6;

function wantedFor({ next, tabs }: Change) {
  const cued = next.active.filter(({ brief }) => brief.injectsBy === LISTENER.name);
  return [...next.byDefault.injectedBy(USER_SCRIPTS.name), ...cued].flatMap((ruleset) => {
    const { program } = ruleset;
    const isCued = cued.includes(ruleset);
    return injectionsOf(program)
      .map(({ rule, code }, at) => ({
        stamp: isCued ? `${ruleset.stamp} cued` : ruleset.stamp,
        code: isCued ? onCue(cueFor(program, at), code) : code,
        matches: matchesFor(rule, program.sites, tabs),
      }))
      .filter(({ matches }) => matches.length > 0);
  });
}

export class UserScriptsTransport implements Transport {
  readonly abilities = USER_SCRIPTS;
  /** The user has allowed or forbidden them. Only Firefox announces that. */
  readonly allowanceChanged = new Emitter();
  /** As JSON: which rules are registered, and where. Unknown until the browser's first word. */
  private registered?: { rules: string; matches: string };
  private wasAllowed?: boolean;

  constructor(private readonly tabEvents: Pick<TabEvents, 'starting' | 'updated'>) {}

  get isAllowed(): boolean {
    try {
      // In a worker that started while they were allowed, the API stays, and throws.
      void chrome.userScripts.getScripts({ ids: [] }).catch(() => {});
      return true;
    } catch {
      return false;
    }
  }

  listen(): void {
    for (const event of [browser.permissions.onAdded, browser.permissions.onRemoved])
      event.addListener(() => this.look());
    for (const event of [this.tabEvents.starting, this.tabEvents.updated]) event.on(() => this.look());
  }

  async restore(): Promise<void> {
    this.registered = await recall('user scripts');
  }

  resume({ active }: Change['next']): void {
    this.wasAllowed = active.some(({ brief }) => brief.injectsBy) ? this.isAllowed : undefined;
  }

  /** The old ones go before the debugger takes their rules on, so that no document gets one twice. */
  async widen(change: Change): Promise<void> {
    if (change.isNew && wantedFor(change).length === 0) await this.register([]);
  }

  async follow(change: Change): Promise<void> {
    this.resume(change.next);
    await this.register(wantedFor(change));
  }

  private look(): void {
    if (this.wasAllowed !== undefined && this.wasAllowed !== this.isAllowed) this.allowanceChanged.emit();
  }

  private async register(wanted: ReturnType<typeof wantedFor>): Promise<void> {
    const before = this.registered;
    const next = {
      rules: JSON.stringify(wanted.map(({ stamp }) => stamp)),
      matches: JSON.stringify(wanted.map(({ matches }) => matches)),
    };
    if ((next.rules === before?.rules && next.matches === before.matches) || !this.isAllowed) return;
    const scripts = wanted.map(({ code, matches }, at) => ({
      id: String(at).padStart(ID_DIGITS, '0'),
      js: [{ code }],
      matches,
      allFrames: true,
      runAt: 'document_start' as const,
      world: 'MAIN' as const,
    }));
    // Those that stay are updated in place, so that no page loads between their going and their coming.
    const known = (await chrome.userScripts.getScripts()).map(({ id }) => id);
    const gone = known.filter((id) => !scripts.some((script) => script.id === id));
    const [kept = [], added = []] = [true, false].map((isKnown) =>
      scripts.filter(({ id }) => known.includes(id) === isKnown),
    );
    if (gone.length > 0) await chrome.userScripts.unregister({ ids: gone });
    if (kept.length > 0) await chrome.userScripts.update(kept);
    if (added.length > 0) await chrome.userScripts.register(added);
    this.registered = next;
    await remember('user scripts', next);
  }
}
