// The commands take their arguments in order. The HTTP API and MCP give them by name.
import { z } from 'zod';
import { COMMANDS, type CommandName, type Sluice } from '../commands/table';

const parametersOf = (name: CommandName): readonly (readonly [string, z.ZodType])[] => COMMANDS[name].parameters;

export const argumentsSchema = (name: CommandName) => z.strictObject(Object.fromEntries(parametersOf(name)));

export function callNamed(sluice: Sluice, name: CommandName, named: Record<string, unknown>): Promise<unknown> {
  const command = sluice[name] as (...args: unknown[]) => Promise<unknown>;
  return command(...parametersOf(name).map(([parameter]) => named[parameter]));
}

/** Whether a result says that the command changed nothing, or left a file out, because of bad input. */
export function isRefusal(result: unknown): boolean {
  const { done, problems } = Object(result) as { done?: boolean; problems?: { severity: string }[] };
  return done === undefined ? Boolean(problems?.some(({ severity }) => severity === 'error')) : !done;
}
