import type { Protocol } from 'devtools-protocol';
import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping';
import { ignore } from '../../runtime/ignore';
import { atMost, queue } from '../../runtime/timing';

const INJECTION_MS = 150;

/** A tab, or with `sessionId` one of its cross-site frames or workers. */
export interface Session {
  tabId: number;
  sessionId?: string;
}

type Commands = ProtocolMapping.Commands;

export const send = <Method extends keyof Commands>(
  { tabId, sessionId }: Session,
  method: Method,
  ...[parameters]: Commands[Method]['paramsType']
) =>
  chrome.debugger.sendCommand(
    { tabId, sessionId },
    method,
    parameters as Record<string, unknown> | undefined,
  ) as Promise<Commands[Method]['returnType']>;

interface Interception {
  patterns: Protocol.Fetch.RequestPattern[];
  /** The Network domain slows every request, so it is on only for throttling. */
  network: boolean;
  /** What to run at the start of each document. `key` differs whenever the sources do, and is empty for none. */
  scripts: { key: string; sources(): string[]; onAdded(): void };
}

/** One session, and what it has been told to intercept. */
export class FetchSession implements Session {
  private readonly inTurn = queue();

  constructor(
    readonly tabId: number,
    readonly sessionId?: string,
    private told = { patterns: '[]', network: false, scripts: '', scriptIds: [] as string[] },
  ) {}

  get state(): FetchSession['told'] {
    return this.told;
  }

  async intercept({ patterns, network, scripts }: Interception): Promise<void> {
    const before = this.told;
    this.told = { ...before, patterns: JSON.stringify(patterns), network, scripts: scripts.key };
    await Promise.all([
      scripts.key !== before.scripts &&
        atMost(INJECTION_MS, this.inTurn(() => this.inject(scripts.sources())).then(scripts.onAdded)),
      network !== before.network && send(this, network ? 'Network.enable' : 'Network.disable').catch(ignore),
      this.told.patterns !== before.patterns && this.tell(),
    ]);
  }

  /** Lets go of every request that the browser holds for this session. */
  async flush(): Promise<void> {
    await Promise.all([send(this, 'Fetch.disable').catch(ignore), this.tell()]);
  }

  /** A tab that is navigating takes these in time for its new document, but answers only once it has arrived. */
  private async inject(sources: string[]): Promise<void> {
    for (const identifier of this.told.scriptIds)
      void send(this, 'Page.removeScriptToEvaluateOnNewDocument', { identifier }).catch(ignore);
    void send(this, sources.length > 0 ? 'Page.enable' : 'Page.disable').catch(ignore);
    const adding = sources.map((source) =>
      send(this, 'Page.addScriptToEvaluateOnNewDocument', { source }).catch(ignore),
    );
    const scriptIds = (await Promise.all(adding)).flatMap((added) => added?.identifier ?? []);
    this.told = { ...this.told, scriptIds };
  }

  private async tell(): Promise<void> {
    const patterns = JSON.parse(this.told.patterns);
    await (patterns.length > 0 ? send(this, 'Fetch.enable', { patterns }) : send(this, 'Fetch.disable')).catch(ignore);
  }
}

export const autoAttach = (session: Session, on = true): Promise<void> =>
  send(session, 'Target.setAutoAttach', { autoAttach: on, waitForDebuggerOnStart: on, flatten: true }).catch(ignore);

export const letRun = (session: Session): Promise<void> =>
  send(session, 'Runtime.runIfWaitingForDebugger').catch(ignore);
