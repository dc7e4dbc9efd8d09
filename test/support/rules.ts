// Short ways to write Sluice rules in tests.
export const is = (field, op, value, more = {}) => ({ field, op, value, ...more });
export const under = (url) => is('url', 'prefix', url);
export const atPath = (path) => is('path', 'equals', path);

export const onRequest = (id, when, ...actions) => ({ id, when, do: actions });
export const onResponse = (id, when, ...actions) => ({ id, stage: 'response', when, do: actions });

export const mock = (body = 'mock', more = {}) => ({ type: 'respond', body, ...more });
export const block = { type: 'block' };
export const pause = { type: 'pause' };
export const setHeader = (name, value) => ({ type: 'setHeader', name, value });
export const removeHeader = (name) => ({ type: 'removeHeader', name });
export const replace = (text, replacement) => ({ type: 'replaceText', text, with: replacement });
export const patch = (...operations) => ({ type: 'patchJson', patch: operations });

/** A condition that holds for any request with an Accept header, and that only the debugger can test. */
export const debuggerOnly = (when) => ({ all: [when, { field: 'requestHeader', key: 'Accept', op: 'exists' }] });

/** A small seeded generator: a number from 0 to 1, with `pick` and `some` for lists. */
export function seeded(seed) {
  let state = seed;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  const pick = (list) => list[below(list.length)];
  return Object.assign(next, {
    below,
    pick,
    some: (least, most, make) => Array.from({ length: least + below(most - least + 1) }, (_, at) => make(at)),
  });
}

export const onPagesOf = (site, when) => ({ all: [when, is('pageSite', 'domain', site)] });

export const proxy = (from, to, more = {}) => ({ type: 'proxy', from, to, ...more });
export const serve = (from, folder, more = {}) => ({ type: 'serve', from, folder, ...more });
export const onPage = (id, when, ...actions) => ({ id, stage: 'page', when, do: actions });
export const inject = (source, more = {}) => ({ type: 'injectScript', source, ...more });
