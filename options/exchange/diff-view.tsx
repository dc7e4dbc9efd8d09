import { useMemo, useState } from 'preact/hooks';
import { brief } from '../../src/rules/actions/definition';
import { say } from '../../src/ui/say';
import { usePages } from '../shell/pages';
import { diffLines, folded } from './diff';

const CONTEXT = 4;
const LONGEST_LINE = 4000;

export function DiffView({ label, before, after }: { label: string; before: string; after: string }) {
  const [isWhole, setWhole] = useState(false);
  const lines = useMemo(() => diffLines(before.split(/\r?\n/), after.split(/\r?\n/)), [before, after]);
  const rows = useMemo(() => (isWhole || before === after ? lines : folded(lines, CONTEXT)), [lines, isWhole]);
  const [shown, more] = usePages(rows, 300, 40);
  return (
    <figure class="diff" aria-label={label}>
      {shown.map((row, index) => {
        if (typeof row === 'number') {
          return (
            <button key={index} type="button" onClick={() => setWhole(true)}>
              {say('{count} unchanged lines', { count: row })}
            </button>
          );
        }
        const Line = row.kind === 'added' ? 'ins' : row.kind === 'removed' ? 'del' : 'div';
        return <Line key={index}>{brief(row.text, LONGEST_LINE)}</Line>;
      })}
      {more}
    </figure>
  );
}
