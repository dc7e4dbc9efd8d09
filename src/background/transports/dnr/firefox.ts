// The first call of Firefox's DNR, even a read, makes every request of every tab go through it until the browser quits.
// So a list that is known to be empty is left alone.
import { inFirefoxTerms } from '../../../plan/firefox-dnr';
import type { Dialect, ListApi } from './client';

function sparing(api: ListApi, name: string): ListApi {
  const key = `may have ${name} rules`;
  const mayHaveRules = () => localStorage.getItem(key) !== null;
  let hasAdded = false;
  return {
    async read() {
      const rules = mayHaveRules() ? await api.read() : [];
      if (rules.length === 0 && !hasAdded) localStorage.removeItem(key);
      return rules;
    },
    async update(options) {
      hasAdded ||= Boolean(options.addRules?.length);
      if (hasAdded && !mayHaveRules()) localStorage.setItem(key, '');
      if (mayHaveRules()) await api.update(options);
    },
  };
}

export const IN_FIREFOX: Dialect = {
  spell: inFirefoxTerms,
  reach: sparing,
  concerns: ({ editsGuarded }) => editsGuarded,
};
