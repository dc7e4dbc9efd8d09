import { say } from '../../src/ui/say';
import { ValueInput } from './inputs';
import type { Place } from './place';

/** What follows the operation's name on its one line: where, and the source or value that it takes. */
export function PatchOperands({ place }: { place: Place }) {
  const op = place.at('op').value;
  const [from, value] = [place.at('from'), place.at('value')];
  const takesFrom = op === 'move' || op === 'copy';
  const takesValue = !takesFrom && op !== 'remove';
  return (
    <>
      {(takesFrom || from.problem) && <ValueInput place={from} aria-label={say('From')} placeholder={say('From')} />}
      <ValueInput place={place.at('path')} aria-label={say('Path')} placeholder="/items/0/price" />
      {takesValue && <ValueInput place={value} reads="json" aria-label={say('Value')} placeholder={say('Value')} />}
    </>
  );
}
