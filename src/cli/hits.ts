import { setTimeout as sleep } from 'node:timers/promises';
import type { LogEntry, Paused } from '../commands/results';
import type { Sluice } from '../commands/table';
import { describeOutput } from '../rules/describe';
import type { Exchange } from '../rules/exchange';
import type { Print, Style } from './terminal';

type Remarks = Pick<Exchange, 'notes' | 'alerts' | 'output'>;

const POLL_MS = 150;

const OUTCOMES: Record<LogEntry['outcome'], [Style, string]> = {
  pending: ['dim', 'pending'],
  pass: ['dim', 'passed'],
  edited: ['green', 'edited'],
  redirect: ['cyan', 'redirected'],
  respond: ['green', 'answered'],
  fail: ['red', 'failed'],
  cancelled: ['dim', 'cancelled'],
};

const clock = (time: number): [Style, string] => ['dim', `${new Date(time).toTimeString().slice(0, 8)} `];

function printHit({ time, outcome, method, url, rules, status, error }: LogEntry, print: Print): void {
  const [style, word] = OUTCOMES[outcome];
  const result = error ?? status;
  const request = ` ${method} ${url}${result ? ` → ${result}` : ''}  `;
  print(clock(time), [style, word.padEnd(10)], request, ['bold', rules.join(', ')]);
}

function printPause({ since, method, url, rule, id }: Paused, print: Print): void {
  print(clock(since), ['yellow', 'paused'.padEnd(10)], ` ${method} ${url}  `, ['bold', rule], ['dim', ` (${id})`]);
}

const remarksOf = ({ notes, alerts, output }: Remarks): string[] => [
  ...notes.map((note) => `note: ${note}`),
  ...alerts.map(({ level, event, message }) => `alert ${level} ${event}: ${message}`),
  ...output.map(describeOutput),
];

export function printRemarks(entry: Remarks, print: Print): void {
  for (const remark of remarksOf(entry)) print(['dim', `  ${remark}`]);
}

/** Prints each matched request and each pause as it happens, until the signal. */
export async function followHits(sluice: Sluice, print: Print, signal: AbortSignal): Promise<void> {
  const printed = new Map<number, string>();
  let held = new Set<string>();
  let version = 0;
  for (; !signal.aborted; await sleep(POLL_MS)) {
    const news = await Promise.all([sluice.logChanges(version), sluice.paused()]).catch(() => undefined);
    // A worker that is being restarted answers again soon, with a new log.
    if (!news || news[0].version < version) {
      if (news) printed.clear();
      version = 0;
      continue;
    }
    const [changes, paused] = news;
    version = changes.version;
    for (const entry of changes.entries) {
      // An entry is printed again only if it has more to say, as when a response rule matches too.
      const gist = JSON.stringify([entry.outcome, entry.rules, remarksOf(entry)]);
      if (entry.outcome === 'pending' || printed.get(entry.id) === gist) continue;
      printed.set(entry.id, gist);
      printHit(entry, print);
      printRemarks(entry, print);
    }
    for (const id of printed.keys()) if (id < changes.firstId) printed.delete(id);
    for (const pause of paused) if (!held.has(pause.id)) printPause(pause, print);
    held = new Set(paused.map(({ id }) => id));
  }
}
