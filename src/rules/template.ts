// {{1}}, {{name}}, {{path}}, {{query.id | urlEncode}}. A name that means nothing stays as written.
import { type Json, mapTexts, textOf } from '../json/value';
import { FIELDS, type Field, isFieldName } from './fields';
import type { Scope } from './scope';
import { applySteps, STEPS, type Step } from './steps';

const SLOT = /\{\{ *(?:'([^']*)'|([\p{L}\w$]+)(?:\.([^{}| ]+))?((?: *\| *\w+)*)) *\}\}/gu;

/** Makes text stand for itself in a template. */
export const escapeTemplate = (text: string): string => text.replaceAll('{{', "{{'{{'}}");

export type Piece = string | { source: string; name: string; key?: string; steps: Step[] };

export function piecesOf(template: string): Piece[] {
  const pieces: Piece[] = [];
  let from = 0;
  for (const { 0: source, 1: quoted, 2: name = '', 3: key, 4: filters = '', index } of template.matchAll(SLOT)) {
    const steps = filters.match(/\w+/g)?.map((type) => ({ type })) ?? [];
    const isSlot = quoted === undefined && steps.every((step) => STEPS.get(step.type)?.schema.safeParse(step).success);
    pieces.push(
      template.slice(from, index),
      isSlot ? { source, name, key, steps: steps as Step[] } : (quoted ?? source),
    );
    from = index + source.length;
  }
  return [...pieces, template.slice(from)];
}

/** Replaces the slots for which `fill` has a text, and leaves all else as it is written. */
export const fillSlots = (template: string, fill: (slot: Exclude<Piece, string>) => string | undefined): string =>
  template.replace(SLOT, (source) => {
    const [, slot = ''] = piecesOf(source);
    return (typeof slot === 'string' ? undefined : fill(slot)) ?? source;
  });

export const readsPrevious = (template: string): boolean => /\{\{ *previous\b/.test(template);

/** The text, if it is the same for every request. */
export function constantText(template: string): string | undefined {
  if (!template.includes('{{')) return template;
  const pieces = piecesOf(template);
  return pieces.every((piece) => typeof piece === 'string') ? pieces.join('') : undefined;
}

/** `own` holds names that only this action knows, such as `previous`. */
export function expand(template: string, scope: Scope, own: Record<string, string> = {}): string {
  if (!template.includes('{{')) return template;
  const fill = (piece: Piece) => {
    if (typeof piece === 'string') return piece;
    const values = lookUp(piece, scope, own);
    if (!values) return piece.source;
    const [first = ''] = applySteps(values, piece.steps, scope);
    return textOf(first);
  };
  return scope
    .once(`template ${template}`, () => piecesOf(template))
    .map(fill)
    .join('');
}

function lookUp(slot: Exclude<Piece, string>, scope: Scope, own: Record<string, string>): Json[] | undefined {
  const { name, key } = slot;
  if (key === undefined) {
    const text = Object.hasOwn(own, name) ? own[name] : scope.capture(name);
    if (text !== undefined || /^\d+$/.test(name)) return [text ?? ''];
    if (Object.hasOwn(scope.rule.let ?? {}, name)) return scope.variable(name);
  }
  if (isFieldName(name)) {
    const field: Field = FIELDS[name];
    if (key === undefined ? !field.key || field.keyless : field.key) return field.read(scope, key, slot);
  }
  return key === undefined && scope.exchange.variables.has(name) ? scope.variable(name) : undefined;
}

/** Expands every string inside a JSON value. */
export const expandJson = (value: Json, scope: Scope): Json => mapTexts(value, (text) => expand(text, scope));
