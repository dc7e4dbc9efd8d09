// The HTTP API: each route is one or two commands.
import { z } from 'zod';
import type { ChangeReport } from '../commands/results';
import { COMMANDS, type CommandName, isCommandName, type Sluice } from '../commands/table';
import { decodeFile } from '../loading/decode';
import { checkValue } from '../rules/check';
import { messageOf, type Problem } from '../rules/problem';
import { argumentsSchema, callNamed, isRefusal } from './named-call';
import { postedName, postedRules, singleRuleIn, sortPostedRules } from './posted-rules';

export interface Answer {
  status?: number;
  headers?: Record<string, string>;
  json?: unknown;
}

interface Asked {
  sluice: Sluice;
  /** The variable part of the path. */
  id: string;
  query: URLSearchParams;
  body: Buffer;
}

type Handler = (asked: Asked) => Promise<Answer>;

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly details: Pick<Answer, 'headers'> & Partial<ChangeReport> = {},
  ) {
    super(message);
  }
}

function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const { data, findings } = checkValue(schema, value);
  if (findings.length === 0) return data as T;
  throw new ApiError(400, findings.map(({ path, message }) => `/${path.join('/')}: ${message}`).join(' '));
}

function jsonOf(body: Buffer): unknown {
  try {
    return body.length === 0 ? {} : JSON.parse(body.toString());
  } catch (error) {
    throw new ApiError(400, `The body is not JSON: ${messageOf(error)}`);
  }
}

const envelopeSchema = z.strictObject({ name: z.string().optional(), text: z.string() });

/** The body is the rule file itself, or `{name, text}`. */
function fileIn({ body, query }: Asked): { name?: string; text: string; warning?: Problem } {
  const name = query.get('name') ?? undefined;
  const { file, problem } = decodeFile(name ?? 'body', body, query.get('encoding') ?? undefined);
  if (!file) throw new ApiError(422, 'The body is not a rule file.', { problems: problem && [problem] });
  try {
    return { name, ...envelopeSchema.parse(JSON.parse(file.content)) };
  } catch {
    return { name, text: file.content, warning: problem };
  }
}

async function rulesetId({ sluice, id }: Asked): Promise<string> {
  const found = (await sluice.summaries()).find((ruleset) => ruleset.id === id || ruleset.name === id);
  if (!found) throw new ApiError(404, `No ruleset has the id or name "${id}".`);
  return found.id;
}

function insistOn({ done, problems, breaks }: ChangeReport): void {
  if (done) return;
  if (breaks.length === 0) throw new ApiError(422, 'The rules have errors, and nothing changed.', { problems });
  const names = breaks.map(({ name }) => name).join(', ');
  throw new ApiError(409, `That would break ${names}. Add ?force=true to do it anyway.`, { breaks });
}

const isForced = ({ query }: Asked) => query.get('force') === 'true';

async function saved({ sluice }: Asked, report: ChangeReport, warning?: Problem, status = 200): Promise<Answer> {
  insistOn(report);
  return {
    status,
    json: { ...(await sluice.ruleset(report.ruleset?.id ?? '')), problems: report.problems.concat(warning ?? []) },
  };
}

const create: Handler = async (asked) => {
  const taken = new Set((await asked.sluice.summaries()).map(({ name }) => name));
  let number = 1;
  while (taken.has(postedName(number))) number++;
  const { name: given, text, warning } = fileIn(asked);
  const name = given ?? postedName(number);
  if (taken.has(name)) throw new ApiError(409, `A ruleset is already named "${name}". PUT replaces it.`);
  const single = given === undefined ? singleRuleIn(text) : undefined;
  const old = single && (await postedRules(asked.sluice)).find(({ rule }) => rule.id === single.id);
  const report = await asked.sluice.saveRuleset(old ? { id: old.id, text } : { name, text });
  if (single) await sortPostedRules(asked.sluice);
  return saved(asked, report, warning, 201);
};

async function call({ sluice }: Asked, name: CommandName, named: unknown): Promise<Answer> {
  const json = await callNamed(sluice, name, checked(argumentsSchema(name), named));
  return { status: isRefusal(json) ? 422 : undefined, json };
}

const settle =
  (name: 'resume' | 'answer' | 'abort', parameter?: string): Handler =>
  async (asked) => {
    const { sluice, id, body } = asked;
    if (!(await sluice.paused()).some((pause) => pause.id === id))
      throw new ApiError(404, `Nothing is held as "${id}".`);
    return call(asked, name, parameter ? { id, [parameter]: jsonOf(body) } : { id });
  };

const ROUTES: Record<string, Record<string, Handler>> = {
  rules: { GET: (asked) => call(asked, 'rulesets', {}), POST: create },
  'rules/:id': {
    async GET(asked) {
      const id = await rulesetId(asked);
      return { json: { ...(await asked.sluice.ruleset(id)), ...(await asked.sluice.exportRuleset(id)) } };
    },
    async PUT(asked) {
      const [id, { text, warning }] = [await rulesetId(asked), fileIn(asked)];
      const report = await asked.sluice.saveRuleset({ id, text, force: isForced(asked) });
      if (singleRuleIn(text)) await sortPostedRules(asked.sluice);
      return saved(asked, report, warning);
    },
    async DELETE(asked) {
      insistOn(await asked.sluice.removeRuleset(await rulesetId(asked), isForced(asked)));
      return {};
    },
  },
  log: { GET: (asked) => call(asked, 'log', {}), DELETE: (asked) => call(asked, 'clearLog', {}) },
  'log/:id': {
    async GET({ sluice, id }) {
      const [json] = /^\d{1,15}$/.test(id) ? await sluice.logDetails([Number(id)]) : [];
      if (!json) throw new ApiError(404, `The log has no entry "${id}".`);
      return { json };
    },
  },
  pauses: { GET: (asked) => call(asked, 'paused', {}) },
  'pauses/:id/resume': { POST: settle('resume', 'edits') },
  'pauses/:id/answer': { POST: settle('answer', 'response') },
  'pauses/:id/abort': { POST: settle('abort') },
  'commands/:id': {
    async POST(asked) {
      if (isCommandName(asked.id)) return call(asked, asked.id, jsonOf(asked.body));
      throw new ApiError(404, `There is no command "${asked.id}". There are: ${Object.keys(COMMANDS).join(', ')}.`);
    },
  },
};

export function routeFor(method: string, path: string): { handle: Handler; id: string } {
  const [, collection, id, action = ''] = /^\/api\/v1\/(\w+)(?:\/([^/]+)(\/\w+)?)?\/?$/.exec(path) ?? [];
  const route = `${collection}${id ? '/:id' : ''}${action}`;
  const methods = Object.hasOwn(ROUTES, route) ? ROUTES[route] : undefined;
  if (!methods) throw new ApiError(404, `There is no ${path}. Under /api/v1/ are: ${Object.keys(ROUTES).join(', ')}.`);
  const allow = Object.keys(methods).join(', ');
  const handle = methods[method];
  if (!handle) throw new ApiError(405, `${path} takes ${allow}.`, { headers: { allow } });
  return { handle, id: decodeURIComponent(id ?? '') };
}
