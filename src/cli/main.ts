#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { convertRuleset } from '../loading/convert';
import { isEncoding } from '../loading/decode';
import { Disk } from '../node/disk';
import { VERSION } from '../node/package-files';
import { BROWSERS } from '../plan/transports';
import { messageOf } from '../rules/problem';
import { withProfileFirst } from '../rules/profiles';
import { type CheckFlags, check } from './check';
import { demo } from './demo';
import { explainRequest } from './explain';
import type { McpOptions } from './mcp/server';
import { type OpenOptions, open } from './open';
import { addQuestionFlags, type QuestionFlags, questionOf } from './question';
import type { RuleFlags } from './sound-rules';
import { readSoundRules } from './sound-rules';
import { webAddress } from './tabs';
import { harmless, harmlessJson, print, warn } from './terminal';

const EXIT = { error: 1, misuse: 2 };

function port(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError('Expected a port from 0 to 65535.');
  return Number(text);
}

function tokens(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) < 2000 || Number(text) > 1_000_000)
    throw new InvalidArgumentError('Expected a number from 2000 to 1000000.');
  return Number(text);
}

function address(text: string): string {
  const url = /^[^/:]+\.(json[c5]?|ya?ml|har)$/i.test(text) || existsSync(text) ? undefined : webAddress(text);
  if (!url) throw new InvalidArgumentError('Expected an http or https URL. Rule files go after --rules.');
  return url;
}

const unrecorded = () =>
  new Option('--unrecorded <what>', 'what a HAR file does with a request that it did not record').choices([
    'pass',
    'fail',
  ]);

const encoding = () =>
  new Option('--encoding <name>', 'the code page, such as gbk, of rule files that are not Unicode').argParser(
    (name) => {
      if (!isEncoding(name)) throw new InvalidArgumentError('Expected an encoding such as gbk, big5 or windows-1252.');
      return name;
    },
  );

const ruleProfile = () =>
  new Option('--rule-profile <name>', 'the profile to put in force, in each ruleset that has one of this name');

const browser = (description: string) => new Option('--browser <name>', description).choices(BROWSERS);

const addBrowserFlags = (command: Command) =>
  command
    .addOption(browser('the browser to start; chromium stands for Chrome, Edge and Brave too'))
    .option('--headless', 'show no window; the default when there is no display')
    .option('--profile <folder>', 'keep the browser’s profile here, instead of a temporary one')
    .option('--browser-arg <flag>', 'pass a flag to the browser; repeatable', (flag, earlier?: string[]) => [
      ...(earlier ?? []),
      flag,
    ]);

function addOpenCommand<Options extends OpenOptions>(
  name: string,
  summary: string,
  run: (url: string | undefined, options: Options) => unknown,
) {
  const command = program
    .command(name)
    .description(summary)
    .argument('[url]', 'a page to load', address)
    .option('--rules <files...>', 'rule files of any format')
    .option('--watch', 'reload the rules when a file is saved')
    .option('--api <port>', 'serve the HTTP API on this loopback port; 0 takes a free one', port)
    .addOption(ruleProfile())
    .addOption(unrecorded())
    .addOption(encoding());
  return addBrowserFlags(command).action(async (given: string | undefined, options: Options) => {
    // --rules takes all that follows it, a URL too.
    const isLast = given === undefined && /^https?:\/\//i.test(options.rules?.at(-1) ?? '');
    const url = isLast ? options.rules?.pop() : given;
    if (options.watch && !options.rules?.length) command.error('error: --watch needs --rules');
    await run(url, options);
  });
}

const program = new Command('sluice')
  .description('Block, redirect, rewrite, mock, delay and pause a browser’s requests by rule.')
  .version(VERSION)
  .showHelpAfterError('(--help shows the usage)')
  .configureOutput({ outputError: (text, write) => write(text.split('\n').map(harmless).join('\n')) })
  .exitOverride();

const addCheck = (command: Command) =>
  command
    .description('validate rule files of any format, with all that they extend')
    .argument('<files...>')
    .option('--json', 'print the result as JSON')
    .addOption(browser('also warn of what this browser cannot do; chromium by default'))
    .addOption(encoding())
    .action((files: string[], flags: CheckFlags) => {
      if (!check(files, flags)) process.exitCode = EXIT.error;
    });

addCheck(program.command('check'));
addCheck(program.command('rules').description('"rules validate" is RelayCore’s name for "check"').command('validate'));

program
  .command('convert')
  .description('print a file’s effective rules in the Sluice format')
  .argument('<file>')
  .addOption(ruleProfile())
  .addOption(unrecorded())
  .addOption(encoding())
  .action((file: string, options: RuleFlags) => {
    for (const { name, loaded, ruleset } of readSoundRules([file], options, new Disk(true)).rulesets) {
      const chosen = { ...loaded, ruleset: withProfileFirst(ruleset, options.ruleProfile) };
      process.stdout.write(harmlessJson(convertRuleset(name, chosen).text));
    }
  });

addQuestionFlags(program.command('explain'))
  .description('say what the rules would do to a request, and why, with no traffic')
  .argument('<files...>')
  .addOption(ruleProfile())
  .addOption(unrecorded())
  .addOption(encoding())
  .addOption(browser('also note what this browser cannot do; chromium by default'))
  .option('--json', 'print the result as JSON')
  .action((files: string[], flags: QuestionFlags & RuleFlags & CheckFlags, command: Command) => {
    const question = questionOf(flags, command);
    return explainRequest(readSoundRules(files, flags), question, flags);
  });

addOpenCommand('open', 'start a browser with Sluice and these rules, and print their hits', (url, options) =>
  open(url, options, print),
);

addBrowserFlags(program.command('demo')).description('show a demo ruleset at work on a playground site').action(demo);

addOpenCommand<McpOptions>('mcp', 'serve "open" to an agent, as MCP tools over stdio', async (url, options) =>
  (await import('./mcp/server')).serveMcp(url, options),
).option('--max-result-tokens <count>', 'cut each result to about this many tokens', tokens, 20_000);

// Whoever reads the output may leave early, as `head` does.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', ({ code }: NodeJS.ErrnoException) => {
    if (code !== 'EPIPE') process.exitCode = EXIT.error;
  });
}

program.parseAsync().catch((error) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.misuse;
  else {
    for (const line of `sluice: ${messageOf(error)}`.trimEnd().split('\n')) warn(line);
    process.exitCode = EXIT.error;
  }
});
