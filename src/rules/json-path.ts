import { JSONPathEnvironment, type JSONPathQuery } from 'json-p3';
import { z } from 'zod';
import { Impossible } from '../http/body';
import { type Json, printJson } from '../json/value';
import { messageOf } from './problem';

const environment = new JSONPathEnvironment({ maxRecursionDepth: 256 });
// These two run native regexes, which nothing could stop.
for (const name of ['match', 'search']) environment.functionRegister.delete(name);

export const jsonPathSchema = z.string().superRefine((path, context) => {
  try {
    environment.compile(path);
  } catch (error) {
    context.addIssue({ code: 'custom', message: `Not a valid JSONPath: ${messageOf(error)}.` });
  }
});

const compiled = new WeakMap<object, JSONPathQuery>();

/** Every match, with the digits of its numbers kept. */
export function queryJson(document: Json, step: { path: string }): Json[] {
  const query = compiled.get(step) ?? environment.compile(step.path);
  compiled.set(step, query);
  try {
    // The library knows only plain numbers, so it finds the places and the values come from the original.
    const places = query.query(JSON.parse(printJson(document))).locations();
    return places.map((place) =>
      place.reduce((inner: Json, key) => (inner as Record<string, Json>)[key] ?? null, document),
    );
  } catch {
    throw new Impossible('the JSON nests too deeply to search');
  }
}
