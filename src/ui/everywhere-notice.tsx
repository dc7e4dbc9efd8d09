import type { ComponentChildren } from 'preact';
import type { RulesetSummary } from '../commands/results';
import { brief } from '../rules/actions/definition';
import { Button, Notice } from './controls';
import { say } from './say';
import { sluice } from './sluice';

/** More than this cannot be read on a button, and are better chosen one by one. */
const MOST_SITES = 3;

/** For a ruleset that attaches everywhere. `choose` leads to the full choice of sites. */
export function EverywhereNotice({ ruleset, choose }: { ruleset: RulesetSummary; choose: ComponentChildren }) {
  const { id, name, firedOn } = ruleset;
  const limit = firedOn.length > 0 && firedOn.length <= MOST_SITES && (
    <Button title={firedOn.join(', ')} onClick={() => sluice.setSites(id, firedOn)}>
      {say('Limit to {sites}', { sites: brief(firedOn.join(', '), 40) })}
    </Button>
  );
  return (
    <Notice
      actions={
        <>
          {limit}
          {choose}
        </>
      }
    >
      {say('{name} runs on all sites, so the debugging bar stays up and every tab is slower.', { name })}
    </Notice>
  );
}
