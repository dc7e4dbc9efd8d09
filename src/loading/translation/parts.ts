// Values that several languages spell alike.
import type { Content } from '../../rules/actions/content';
import { isTarget, NOT_A_TARGET } from '../../rules/actions/request-edits';
import { type OperatorName, valueProblem } from '../../rules/operators';
import { escapeTemplate } from '../../rules/template';
import * as values from '../../rules/values';
import type { Cursor } from './cursor';

export const headerValueAt = (at: Cursor): string => escapeTemplate(at.textOf(values.headerText));

/** An object of header names and values, as `respond` takes it. */
export function headersAt(at: Cursor): Record<string, string> | undefined {
  const headers = at.entries().map(([name, value]) => [value.check(values.headerName, name), headerValueAt(value)]);
  return headers.length > 0 ? Object.fromEntries(headers) : undefined;
}

export const contentAt = (at: Cursor, isBase64: boolean): Content =>
  isBase64 ? { base64: at.check(values.base64, at.text('')) } : { body: escapeTemplate(at.text('')) };

/** Checks the URL that a rewrite or a redirect goes to. */
export function targetAt(at: Cursor, template = escapeTemplate(at.text())): string {
  if (typeof at.value === 'string' ? !isTarget(template) : template !== '') at.error(NOT_A_TARGET);
  return template;
}

/** A comparison's value, checked as its operator needs it. */
export function comparandAt(at: Cursor, op: OperatorName, value = at.text()): string {
  const problem = at.isPresent && valueProblem(op, value, 'text');
  if (problem) at.error(op === 'cidr' ? `"${value}" is not an address or a range such as "10.0.0.0/8".` : problem);
  return value;
}

/** A rule's id, which then goes with its problems. */
export const idAt = (rule: Cursor, key: string): string => rule.about(rule.get(key).textOf(values.name));
