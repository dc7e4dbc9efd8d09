// The only way into the worker. Pages, automation, the HTTP API and MCP all call these commands.
import { z } from 'zod';
import { type Explanation, questionSchema } from '../engine/explain';
import { ALL_SITES, readSite } from '../http/site';
import { isWebUrl, parseUrl } from '../http/url';
import * as values from '../rules/values';
import type * as R from './results';
import { type Settings, settingsSchema } from './settings';

/** `parameters` are in call order. `result` exists only as a type. */
const command =
  <Result = void>() =>
  <const Parameters extends readonly (readonly [name: string, schema: z.ZodType])[]>(
    summary: string,
    ...parameters: Parameters
  ) =>
    ({ summary, parameters }) as { summary: string; parameters: Parameters; result: Result };

const id = ['id', z.string().describe('The id of a ruleset or stored file.')] as const;
const pauseId = ['id', z.string().describe('The id of a held request.')] as const;
const ruleId = ['rule', z.string().describe('The id of one of its rules.')] as const;
const tabId = ['tabId', z.int()] as const;
const anyTab = ['tabId', z.int().optional()] as const;
const on = ['on', z.boolean()] as const;
const force = z.boolean().optional().describe('Go ahead even if that breaks a ruleset that depends on it.');

export const givenFileSchema = z.union(
  [
    z.object({ name: z.string(), text: z.string() }),
    z.object({ name: z.string(), base64: z.string(), encoding: z.string().optional() }),
  ],
  'A file needs a "name", and "text" or "base64".',
);
const files = ['files', z.array(givenFileSchema)] as const;
const unrecorded = z.enum(['pass', 'fail']).describe('What a HAR ruleset does with requests that it did not record.');
export const sitesSchema = z
  .array(z.string().refine((site) => site === ALL_SITES || readSite(site), 'Expected a site such as "example.com".'))
  .min(1, 'Name at least one site, or "*" for all.')
  .describe('Hosts, each with its subdomains; "*" is every site.');
const sites = sitesSchema.nullable();
const encoding = z.string().describe('The code page, such as "gbk", of those files that are not Unicode.');
const linked = z.boolean().describe('The files are in linked folders, and follow the disk from now on.');
const importOptions = [
  'options',
  z.strictObject({ on: z.boolean(), unrecorded, sites, linked, encoding }).partial().optional(),
] as const;
const folderSchema = z
  .strictObject({
    name: values.name.refine((name) => name.trim(), 'The name is empty.').describe('What rules call it.'),
    path: z.string().optional().describe('Its whole path on this machine.'),
    handle: z
      .string()
      .optional()
      .describe('Instead of a path: the key of a folder that the user picked in the workbench.'),
    force: z.boolean().optional().describe('Link it even if it cannot be read yet.'),
  })
  .refine(({ path, handle }) => (path === undefined) !== (handle === undefined), 'Give the folder’s "path".');

const bodyShape = { body: z.string().optional(), base64: values.base64.optional() };
const editsSchema = z.strictObject({
  url: z
    .string()
    .refine((url) => isWebUrl(parseUrl(url)?.href ?? ''), 'Not an http or https URL.')
    .optional(),
  method: values.headerName.optional(),
  status: values.status.optional(),
  headers: z.record(values.headerName, values.headerText.nullable()).optional().describe('Merged; null removes.'),
  ...bodyShape,
});
const answerSchema = z.strictObject({
  status: values.status.optional(),
  headers: z.record(values.headerName, values.headerText).optional(),
  ...bodyShape,
});

const saveSchema = z.strictObject({
  id: z.string().optional().describe('The ruleset or text file to replace. Without it, a new ruleset is made.'),
  name: z.string().optional().describe('The new ruleset’s file name, which must be free.'),
  text: z.string(),
  baseRevision: z.int().optional().describe('Refuse the save if the stored revision is another.'),
  on: z.boolean().optional().describe('Whether a new ruleset is on in all tabs; true if left out.'),
  force,
});

export const COMMANDS = {
  importFiles: command<R.ImportReport>()('Store rule files of any format and switch them on.', files, importOptions),
  previewImport: command<R.ImportPreview>()('Say what importing these files would do.', files, importOptions),
  rulesets: command<R.RulesetInfo[]>()('List the rulesets in running order, with each rule’s back end.'),
  summaries: command<R.RulesetSummary[]>()('List the rulesets in running order, without their rules.'),
  ruleset: command<R.RulesetInfo>()('Give one ruleset, with each rule’s back end.', id),
  listRules: command<R.RuleList[]>()('List the rules that can run in a tab, or that have an action.', [
    'filter',
    z.strictObject({ tabId: z.int(), action: z.string() }).partial(),
  ]),
  exportRuleset: command<{ name: string; text: string }>()('Give a ruleset’s source as it was given.', id),
  convertRuleset: command<{ name: string; text: string }>()('Give a ruleset’s behaviour in the Sluice format.', id),
  saveRuleset: command<R.ChangeReport>()('Create a ruleset, or replace the text of one.', ['save', saveSchema]),
  renameRuleset: command<R.ChangeReport>()(
    'Rename a ruleset or a stored file.',
    id,
    ['name', z.string()],
    ['force', force],
  ),
  duplicateRuleset: command<R.ChangeReport>()('Copy a ruleset under a free name, switched off.', id),
  removeRuleset: command<R.ChangeReport>()('Delete a ruleset or a stored file.', id, ['force', force]),
  undoRemove: command<R.ChangeReport>()('Bring back one of the last 20 deleted files, with its history.', id),
  reorderRulesets: command()('Set the running order.', ['ids', z.array(z.string())]),
  setUnrecorded: command<R.ChangeReport>()('Let unrecorded requests pass or fail.', id, ['unrecorded', unrecorded]),
  removeAll: command()(
    'Remove all rulesets, unlink all folders, and clear tab switches, counters, pauses and the log.',
  ),

  dataFiles: command<R.DataFileSummary[]>()('List the stored files that are not rulesets: bodies and scripts.'),
  readFiles: command<R.StoredFile[]>()('Give those of the named files that are stored, or in a linked folder.', [
    'names',
    z.array(z.string()),
  ]),
  storeFile: command<R.ChangeReport>()('Keep a file as a body or a script for rules to name.', [
    'file',
    givenFileSchema,
  ]),
  history: command<R.Version[]>()('List a ruleset’s last 20 versions, newest first.', id),
  readVersion: command<{ text: string }>()('Give the text of one version.', id, ['revision', z.int()]),
  draft: command<R.Draft | null>()('Give a ruleset’s unsaved text, if it has any.', id),
  setDraft: command()('Keep a ruleset’s unsaved text; null discards it.', id, [
    'draft',
    z.strictObject({ text: z.string(), baseRevision: z.int() }).nullable(),
  ]),
  backup: command<{ name: string; text: string }>()('Give everything that is stored, as one file.'),
  restoreBackup: command<R.ChangeReport>()('Restore a backup. Files of the same name are replaced; others stay.', [
    'text',
    z.string(),
  ]),

  folders: command<R.FolderInfo[]>()('List the linked folders, and those that rules want and that are not linked.'),
  linkFolder: command()('Let rules read a folder on the disk, under a name.', ['folder', folderSchema]),
  unlinkFolder: command()('Stop reading a folder. Its files are not touched.', ['name', z.string()]),
  listFolder: command<R.FolderEntry[]>()('List a linked folder, or a folder in one.', ['name', z.string()]),
  rereadLinkedFiles: command()('Read the rule files and bodies of linked folders again, as loading a page does.'),

  enabled: command<boolean>()('Say whether Sluice is on.'),
  setEnabled: command()('Switch everything on or off.', on),
  setRuleset: command()('Switch one ruleset, everywhere or in one tab.', id, on, anyTab),
  setSites: command()('Limit a ruleset to pages of some sites; null goes back to what its text says.', id, [
    'sites',
    sites,
  ]),
  setProfile: command()('Choose a ruleset’s profile, everywhere or in one tab.', id, ['name', z.string()], anyTab),
  setRule: command()('Switch one rule of a ruleset of any format, and leave its text alone.', id, ruleId, on),
  setTab: command()('Switch all rules in one tab.', tabId, on),
  prepareTab: command()('Put the rules in force in a tab that is about to load a URL.', tabId, ['url', z.string()]),
  catchEveryTab: command()(
    'Hold new tabs of every site until their rules are in force, for as long as the browser runs.',
    on,
    [
      'staysAttached',
      z.boolean().optional().describe('Keep the debugger in every tab, so that only new ones are held.'),
    ],
  ),
  awaitTab: command<string>()('Wait until a new tab has its rules and is past the blank page; give its URL.', tabId),
  setRecording: command()('Log all of a tab’s requests, with their bodies.', tabId, on),
  tabs: command<R.TabStatus[]>()('List the open tabs with their switches.'),
  tabStatus: command<R.TabStatus>()('Give one tab’s switches, hits and faults.', tabId),
  resumeDebugger: command()('Attach again after the debugger was cancelled or blocked.'),
  dismissReinstalls: command()('Stop saying that the browser reinstalls service workers.'),
  settings: command<Settings>()('Give the settings.'),
  setSettings: command<Settings>()('Change some settings.', ['changes', settingsSchema.partial()]),

  explain: command<Explanation>()('Say what the rules would do to a request, and why, with no traffic.', [
    'request',
    questionSchema.extend({ tabId: z.int().optional().describe('Use this tab’s switches and page.') }),
  ]),
  nearestMisses: command<R.NearRequest[]>()(
    'Give the requests of a tab’s page that come nearest to a rule, and say why it did not fire for each.',
    id,
    ruleId,
    tabId,
    ['seen', z.array(questionSchema).optional().describe('Requests of that page that the caller knows in full.')],
  ),
  calledSites: command<string[]>()(
    'List the sites that a tab’s page has called with fetch or XHR, latest first.',
    tabId,
  ),
  log: command<R.LogEntry[]>()('List the requests that a rule matched, oldest first.'),
  logChanges: command<R.LogChanges>()('List the log entries that changed after a version.', ['version', z.int()]),
  logDetails: command<R.LogDetail[]>()('Give log entries with their messages, before and after.', [
    'ids',
    z.array(z.int()),
  ]),
  clearLog: command()('Empty the log, and reset the hit counts.'),
  hits: command<Record<string, number>>()('Count the matches of each rule of a ruleset.', id),

  paused: command<R.Paused[]>()('List the held requests, responses and messages.'),
  resume: command()('Let a held request go on, with edits if given.', pauseId, ['edits', editsSchema.optional()]),
  answer: command()('Answer a held request in the server’s place.', pauseId, ['response', answerSchema]),
  abort: command()('Fail a held request.', pauseId),
  releaseAll: command()('Let every held request go on.'),
};

export type CommandName = keyof typeof COMMANDS;

type Arguments<Parameters> = Parameters extends readonly [
  readonly [string, infer Schema extends z.ZodType],
  ...infer Rest,
]
  ? undefined extends z.infer<Schema>
    ? [z.infer<Schema>?, ...Arguments<Rest>]
    : [z.infer<Schema>, ...Arguments<Rest>]
  : [];

/** The automation API: `globalThis.sluice` in the worker. */
export type Sluice = {
  [Name in CommandName]: (
    ...args: Arguments<(typeof COMMANDS)[Name]['parameters']>
  ) => Promise<(typeof COMMANDS)[Name]['result']>;
};

export const isCommandName = (name: unknown): name is CommandName =>
  typeof name === 'string' && Object.hasOwn(COMMANDS, name);
