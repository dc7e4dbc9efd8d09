// The sites of a ruleset of any format. The choice is kept beside its text.
import { useState } from 'preact/hooks';
import type { RulesetSummary } from '../../src/commands/results';
import { ALL_SITES } from '../../src/http/site';
import { Button, Form } from '../../src/ui/controls';
import { readSites } from '../../src/ui/limits';
import { useOpenSites } from '../../src/ui/open-sites';
import { say } from '../../src/ui/say';
import { SitesField } from '../../src/ui/sites-field';
import { sluice } from '../../src/ui/sluice';
import { refreshStored } from '../shell/state';
import { tell } from '../shell/toasts';
import type { OpenFile } from './open-file';

function SitesForm({
  ruleset: { id, format, sites: stored = [], firedOn, hasChosenSites },
}: {
  ruleset: RulesetSummary;
}) {
  const [typed, setTyped] = useState<string>();
  const open = useOpenSites() ?? [];
  const value = typed ?? stored.join(', ');
  const { sites, problem } = readSites(value);

  async function choose(chosen: string[] | null) {
    await sluice.setSites(id, chosen);
    await refreshStored();
    setTyped(undefined);
    tell(say('The sites are saved.'));
  }

  return (
    <Form class="sheet stack" onSubmit={() => problem || choose(sites.length > 0 ? sites : [ALL_SITES])}>
      <SitesField value={value} offers={[...firedOn, ...open]} onChange={setTyped} />
      {firedOn.length > 0 && <p class="help">{say('It has fired on {sites}.', { sites: firedOn.join(', ') })}</p>}
      <p class="help">{say('A rule can have sites of its own too, in its condition.')}</p>
      <div class="buttons">
        {hasChosenSites && format === 'sluice' && (
          <Button onClick={() => choose(null)}>{say('Go back to the file’s own sites')}</Button>
        )}
        <Button submit kind="primary" disabled={Boolean(problem) || sites.join() === stored.join()}>
          {say('Apply')}
        </Button>
      </div>
    </Form>
  );
}

export const SitesView = ({ file: { ruleset } }: { file: OpenFile }) =>
  ruleset ? <SitesForm key={ruleset.id} ruleset={ruleset} /> : null;
