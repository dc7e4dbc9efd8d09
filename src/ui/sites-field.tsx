import { IS_FIREFOX } from '../commands/wire';
import { Chip, Field, Input } from './controls';
import { readSites } from './limits';
import { say } from './say';

interface Props {
  /** As typed. Empty is every site. */
  value: string;
  onChange(value: string): void;
  /** Each is one click away. */
  offers: string[];
}

const MOST_OFFERS = 8;

/** Chooses the sites on whose pages some rules run. */
export function SitesField({ value, onChange, offers }: Props) {
  const { sites, problem } = readSites(value);
  const isAll = sites.length === 0 && !problem;
  const help = isAll
    ? IS_FIREFOX
      ? say('On all sites, a rule can slow or change pages that it is not meant for.')
      : say(
          'On all sites, a rule that mocks, edits a body, delays or pauses keeps the debugging bar up all day and slows every tab.',
        )
    : say('Only pages of these sites and their subdomains. Other sites are left alone.');
  const toggle = (site: string) =>
    onChange((sites.includes(site) ? sites.filter((one) => one !== site) : [...sites, site]).join(', '));
  return (
    <Field label={say('Sites')} help={help} problem={problem}>
      {(wiring) => (
        <>
          <Input {...wiring} value={value} placeholder={say('All sites')} onChange={onChange} />
          <div class="row wrap">
            {[...new Set(offers)].slice(0, MOST_OFFERS).map((site) => (
              <Chip key={site} label={site} isOn={sites.includes(site)} onClick={() => toggle(site)} />
            ))}
            <Chip label={say('All sites')} isOn={isAll} onClick={() => onChange('')} />
          </div>
        </>
      )}
    </Field>
  );
}
