// What a fresh install opens.

import { useEffect, useState } from 'preact/hooks';
import { IS_FIREFOX } from '../../src/commands/wire';
import { Badge, Button } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { pickAndImport } from '../importing/start-import';
import { startRecipe } from '../rules/new-rule';

function usePinned(): boolean {
  const [isPinned, setPinned] = useState(false);
  useEffect(() => {
    const look = async () => setPinned(Boolean((await browser.action.getUserSettings()).isOnToolbar));
    const timer = setInterval(look, 1000);
    void look();
    return () => clearInterval(timer);
  }, []);
  return isPinned;
}

export function WelcomePage() {
  const isPinned = usePinned();
  return (
    <div class="sheet welcome">
      <h2>{say('Welcome to Sluice')}</h2>
      <p class="muted">{say('Change what a page sends and receives. No account, and nothing leaves this browser.')}</p>
      <ol>
        <li class="stack">
          <h3>
            {say('Pin the icon')} {isPinned && <Badge tone="good">{say('done')}</Badge>}
          </h3>
          <p>
            {say(
              'Click the puzzle piece in the toolbar, then the pin beside Sluice. The icon shows and switches the rules of the tab that you are on.',
            )}
          </p>
        </li>
        <li class="stack">
          <h3>{say('Make a first rule')}</h3>
          <p>
            {say(
              'On your site, click the icon and type a header. To change a response, open DevTools, choose the Sluice tab, and click “Mock this” on a request.',
            )}
          </p>
          <div class="row wrap">
            <Button kind="primary" onClick={() => startRecipe('mock')}>
              {say('Mock an API')}
            </Button>
            <Button icon="import" onClick={() => pickAndImport('several')}>
              {say('Import from Requestly or ModHeader')}
            </Button>
          </div>
        </li>
        {!IS_FIREFOX && (
          <li class="stack">
            <h3>{say('What the bar means')}</h3>
            <p class="sentence">{say('“Sluice” started debugging this browser')}</p>
            <p>
              {say(
                'The browser shows this while a mock, a body edit, a delay or a pause is on for a site that you have open. If you cancel it, those rules stop, and the icon offers to go on without it. Headers, blocks and redirects need no bar.',
              )}
            </p>
          </li>
        )}
      </ol>
    </div>
  );
}
