import type { Topic } from '../../commands/results';
import type { Preferences } from '../../store/database';
import type { Enforcer } from '../state/enforcer';
import type { Edit } from '../state/rulesets/edit';
import type { Counters } from '../traffic/counters';

export interface EnactParts {
  counters: Pick<Counters, 'clear'>;
  enforcer: Pick<Enforcer, 'sync' | 'placements'>;
  announce(...topics: Topic[]): void;
}

/** Stores an edit and puts it in force. */
export async function enact({ counters, enforcer, announce }: EnactParts, edit: Edit, preferences?: Preferences) {
  for (const id of await edit.commit(preferences)) counters.clear(id);
  await enforcer.sync();
  announce('rulesets', 'settings');
}
