import { useState } from 'preact/hooks';
import { Button } from '../../src/ui/controls';
import { say } from '../../src/ui/say';

/** The first items of a list whose rows differ in height, and the button that shows more. */
export function usePages<Item>(items: readonly Item[], size = 50, first = size) {
  const [count, setCount] = useState(first);
  const more = items.length > count && (
    <div class="row">
      <Button kind="link" onClick={() => setCount(count + size)}>
        {say('Show more ({count} left)', { count: items.length - count })}
      </Button>
    </div>
  );
  return [items.slice(0, count), more] as const;
}
