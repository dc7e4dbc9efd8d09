import { ALL_SITES, readSite } from '../../../http/site';
import type { FileRecord } from '../../../store/database';

/** Sites that have passed `sitesSchema`, as they are stored. */
export const storedSites = (given: string[] | null | undefined): FileRecord['sites'] =>
  given?.includes(ALL_SITES)
    ? [ALL_SITES]
    : given
      ? [...new Set(given.flatMap((site) => readSite(site) ?? []))]
      : undefined;

/** A ruleset with the sites that the user chose for it, if they did. */
export const withChosenSites = <Ruleset extends { sites?: string[] }>(
  ruleset: Ruleset,
  { sites }: FileRecord,
): Ruleset => (sites ? { ...ruleset, sites: sites.includes(ALL_SITES) ? undefined : sites } : ruleset);
