import type { Protocol } from 'devtools-protocol';
import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping';
import { ignore } from '../../runtime/ignore';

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
}

/** One session, and what it has been told to intercept. */
export class FetchSession implements Session {
  constructor(
    readonly tabId: number,
    readonly sessionId?: string,
    private told = { patterns: '[]', network: false },
  ) {}

  get state(): FetchSession['told'] {
    return this.told;
  }

  async intercept({ patterns, network }: Interception): Promise<void> {
    const before = this.told;
    this.told = { patterns: JSON.stringify(patterns), network };
    await Promise.all([
      network !== before.network && send(this, network ? 'Network.enable' : 'Network.disable').catch(ignore),
      this.told.patterns !== before.patterns && this.tell(),
    ]);
  }

  /** Lets go of every request that the browser holds for this session. */
  async flush(): Promise<void> {
    await Promise.all([send(this, 'Fetch.disable').catch(ignore), this.tell()]);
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
