import { cpSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

/** A temporary folder. `write` takes text, bytes, a list of Sluice rules, or any other document. */
export function makeFolder() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'sluice-')));
  const path = (...parts) => join(root, ...parts);
  function write(name, content) {
    const document = Array.isArray(content) ? { sluice: 1, rules: content } : content;
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), isRaw ? content : JSON.stringify(document, null, 2));
    return path(name);
  }
  return { root, path, write, remove: () => rmSync(root, { recursive: true, force: true, maxRetries: 10 }) };
}

/** A copy of the project to build in. Building the project itself would take dist/ from under the other tests. */
export function copyProject(to) {
  const own = readdirSync('.').filter((name) => !/^(\.|node_modules$|test|examples$)/.test(name));
  for (const name of own) cpSync(name, join(to, name), { recursive: true });
  symlinkSync(resolve('node_modules'), join(to, 'node_modules'), 'junction');
  return to;
}

/** A rule that acts on one path. */
export const onPath = (id, path, ...actions) => ({
  id,
  when: { field: 'path', op: 'equals', value: path },
  do: actions,
});

export const mockRule = (id, path, body) => onPath(id, path, { type: 'respond', body });
