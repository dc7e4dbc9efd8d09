import { setTimeout as sleep } from 'node:timers/promises';
import { type Explanation, explain, type Failure, type Question, type Verdict } from '../engine/explain';
import { Program } from '../engine/program';
import type { Snapshot } from '../engine/snapshot';
import { readPart } from '../node/disk';
import { folderReader } from '../node/folders';
import type { RuleFiles } from '../node/rule-files';
import { runScript } from '../node/scripts';
import { limitsInFirefox } from '../plan/through-listeners';
import type { BrowserName } from '../plan/transports';
import { describeCondition, describeRule } from '../rules/describe';
import type { Rule } from '../rules/ruleset';
import { printRemarks } from './hits';
import { print, printJson } from './terminal';

const BODY_LINES = 40;

const REASONS: Record<Exclude<Verdict['result'], 'matched' | 'failed'>, (verdict: Verdict, rule: Rule) => string> = {
  stopped: ({ by }) => `The "stop" of ${by} cut it off.`,
  ended: ({ by }) => `${by} had ended the exchange.`,
  otherStage: (_, { stage = 'request' }) =>
    ({
      request: 'It is for requests, and this is a message or an event.',
      either: 'It is for requests and responses, and this is a message or an event.',
      response: 'It is for responses. Describe one with --status, --response-header or --response-body.',
      page: 'It is for documents. Describe one with --type main_frame.',
      event: 'It is for the events of a stream. Describe one with --event.',
      message: 'It is for WebSocket messages. Describe one with --incoming or --outgoing.',
    })[stage],
  disabled: () => 'It is disabled.',
  otherProfile: ({ profiles = [] }) =>
    `It is for other profiles: ${profiles.join(', ')}. Choose one with --rule-profile.`,
  unreached: () => 'It needs the debugger.',
  off: () => 'Its ruleset is off.',
  otherSite: () => 'Its ruleset is for pages of other sites. Name the page with --page.',
};

function describeFailure({ condition, actual }: Failure): string {
  const values = actual?.map((value) => JSON.stringify(value)).join(', ') || 'nothing';
  return `Needs: ${describeCondition(condition)}.${actual ? ` Found: ${values}.` : ''}`;
}

function reasonsFor(verdict: Verdict, rule: Rule): string[] {
  if (verdict.result === 'matched') return [describeRule(rule)];
  if (verdict.result === 'failed') return (verdict.failures ?? []).map(describeFailure);
  return [REASONS[verdict.result](verdict, rule)];
}

function printMessage(
  title: string,
  { method, url, status, direction, event, headers, body, base64, size }: Snapshot,
): void {
  print();
  print(
    ['bold', `${title}: `],
    url ? `${method} ${url}` : event ? `#${event.number} ${event.name}` : String(status ?? direction),
  );
  for (const [name, value] of headers) print(['dim', `  ${name}: `], value);
  const lines = body ? body.split(/\r?\n/) : [];
  for (const line of lines.slice(0, BODY_LINES)) print(`  ${line}`);
  if (lines.length > BODY_LINES) print(['dim', `  … ${lines.length - BODY_LINES} more lines; --json gives them all`]);
  if (base64) print(['dim', `  ${size} bytes that are not text`]);
}

function printExplanation(explanation: Explanation, rules: Rule[]): void {
  const { outcome, url, error, delayMs, before, after, verdicts } = explanation;
  for (const [position, verdict] of verdicts.entries()) {
    const name = verdict.part ? `${verdict.id} (${verdict.part})` : verdict.id;
    const word = verdict.result === 'failed' ? 'no match' : 'not run ';
    print(verdict.result === 'matched' ? ['green', 'matched '] : ['dim', word], '  ', ['bold', name]);
    for (const reason of reasonsFor(verdict, rules[position] as Rule)) print(`          ${reason}`);
  }
  print();
  const detail = { redirect: ` to ${url}`, fail: ` with ${error}`, pass: ` to ${url}`, respond: '', pause: '' }[
    outcome
  ];
  print(['bold', 'Outcome: '], `${outcome}${detail}${delayMs ? `, after ${Math.round(delayMs)} ms` : ''}`);
  printRemarks(explanation, print);
  for (const [stage, title] of [
    ['request', 'Request'],
    ['response', 'Response'],
    ['message', before.message?.event ? 'Event' : 'Message'],
  ] as const) {
    const message = after[stage];
    const isChanged = JSON.stringify(message) !== JSON.stringify(before[stage]);
    if (message && isChanged && (stage === 'message' || !before.message)) printMessage(title, message);
  }
}

export async function explainRequest(
  { rulesets, folders, outlined }: RuleFiles,
  question: Question,
  { json: asJson, ruleProfile, browser }: { json?: boolean; ruleProfile?: string; browser?: BrowserName },
): Promise<void> {
  const programs = rulesets.map(({ name, ruleset }) => Program.compile(name, ruleset).under(ruleProfile));
  const readRecorded = async (name: string, from: number, to: number) => readPart(outlined.get(name) ?? '', from, to);
  const world = {
    readRecorded,
    now: Date.now,
    random: Math.random,
    sleep,
    runScript,
    readFolder: folderReader(folders),
    limitsOf: browser === 'firefox' ? limitsInFirefox : undefined,
  };
  const explanation = await explain(programs, question, world);
  if (asJson) return printJson(explanation);
  const rules = programs.flatMap((program) => program.rules());
  printExplanation(explanation, rules);
}
