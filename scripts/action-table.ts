// The table of docs/firefox.md, from what the transports declare. `npm run schema` writes it there.
import type { Shortfall } from '../src/plan/shortfalls';
import { HOLDERS } from '../src/plan/transports';
import { ACTIONS, type ActionType } from '../src/rules/actions';

const HEAD = '| action | Chromium | Firefox: a page’s `fetch`, XHR and `EventSource` | Firefox: all other requests |';

function cellOf(type: ActionType, shortfalls: readonly Shortfall[]): string {
  const own = shortfalls.filter(({ actions }) => actions.includes(type));
  const isNever = ({ isTotal, applies, stages }: Shortfall) =>
    isTotal && !applies && ACTIONS[type].stages.every((stage) => stages.includes(stage));
  return own.length === 0
    ? 'yes'
    : `${own.some(isNever) ? '**no.**' : 'mostly.'} ${own.map(({ text }) => text).join(' ')}`;
}

/** Actions that fare alike share a row. */
function actionTable(): string {
  const [chromium = [], firefox = []] = [HOLDERS.chromium.shortfalls, HOLDERS.firefox.shortfalls];
  const rows = new Map<string, string[]>();
  for (const type of Object.keys(ACTIONS) as ActionType[]) {
    const columns = [chromium, firefox.filter(({ pageHelps }) => !pageHelps), firefox];
    const cells = columns.map((shortfalls) => cellOf(type, shortfalls)).join(' | ');
    rows.set(cells, [...(rows.get(cells) ?? []), `\`${type}\``]);
  }
  return [
    HEAD,
    '| --- | --- | --- | --- |',
    ...[...rows].map(([cells, types]) => `| ${types.join(', ')} | ${cells} |`),
  ].join('\n');
}

export const withActionTable = (page: string): string => page.replace(/^\| action \|.*(\n\|.*)*/m, actionTable);
