import type { z } from 'zod';
import { COMMANDS, type CommandName, type Sluice } from '../../commands/table';
import { pointerOf } from '../../json/pointer';
import { checkValue } from '../../rules/check';
import { queue } from '../runtime/timing';

type Handler = (...args: unknown[]) => Promise<unknown>;

function checked(name: CommandName, args: unknown[]): unknown[] {
  const parameters: readonly (readonly [string, z.ZodType])[] = COMMANDS[name].parameters;
  return parameters.map(([parameter, schema], at) => {
    // Bad files are reported as problems, each by itself, rather than by rejecting the call.
    if (parameter === 'files') return args[at];
    // An argument that was left out arrives as null if it travelled as JSON.
    const value = args[at] === null && schema.safeParse(undefined).success ? undefined : args[at];
    const { data, findings } = checkValue(schema, value);
    if (findings.length === 0) return data;
    throw new Error(
      findings.map(({ path, message }) => `${name}: ${parameter}${pointerOf(path)}: ${message}`).join('\n'),
    );
  });
}

/** The command table, made callable. Calls wait for `inForce`, and all but the `immediate` ones take turns. */
export function createApi(inForce: Promise<unknown>, all: Sluice, immediate: Partial<Sluice>): Sluice {
  const inTurn = queue();
  const entries = (Object.keys(COMMANDS) as CommandName[]).map((name) => {
    const call = async (...args: unknown[]) => {
      await inForce;
      const run = () => (all[name] as Handler)(...checked(name, args));
      return name in immediate ? run() : inTurn(async () => run());
    };
    return [name, call];
  });
  return Object.freeze(Object.fromEntries(entries));
}
