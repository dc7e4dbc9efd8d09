/**
 * What the page transport is for in one place. `alone`: it holds every claimed call. Beside the `debugger` it takes over
 * streams, and beside a `listener` it holds the calls for which that falls short.
 */
export type Role = 'alone' | 'debugger' | 'listener';
