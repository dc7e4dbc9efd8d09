import { isJsonObject, type Json, printJson } from '../../json/value';

const WIDTH = 96;

/** JSON as a person would lay it out: what is short and shallow stays on one line. */
export function printSource(value: Json): string {
  const isList = Array.isArray(value);
  if (!isList && !isJsonObject(value)) return printJson(value);
  const members = Object.entries(value).filter(([, item]) => item !== undefined);
  const parts = members.map(([key, item]) => (isList ? '' : `${JSON.stringify(key)}: `) + printSource(item));
  const [open, close] = isList ? '[]' : '{}';
  const line = isList || parts.length === 0 ? `${open}${parts.join(', ')}${close}` : `{ ${parts.join(', ')} }`;
  const isShallow = members.every(
    ([, item]) => !isJsonObject(item) && !(Array.isArray(item) && item.some(isJsonObject)),
  );
  if (isShallow && line.length <= WIDTH && !line.includes('\n')) return line;
  return `${open}\n  ${parts.join(',\n').replaceAll('\n', '\n  ')}\n${close}`;
}
