/** The stored form of a file name: "/" between folders, and no leading "/", "." or "..". */
export function normalizeName(name: string): string {
  const parts: string[] = [];
  for (const part of name.normalize('NFC').trim().split(/[\\/]/)) {
    if (part === '..') parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  return parts.join('/');
}

/** "./" and "../" start at the folder of the file `from`; any other path starts at the root. */
export const resolveName = (path: string, from: string): string =>
  normalizeName(/^\s*\.\.?[\\/]/.test(path) ? `${from}/../${path.trim()}` : path);

/** Where a path is looked for next, if it is not at the root. */
export const resolveBeside = (path: string, from: string): string => normalizeName(`${from}/../${path.trim()}`);

/** The same for a folder. The root, which has no name of its own, is ".". */
export const resolveFolder = (path: string, from = ''): string => resolveName(`${path.trim()}/`, from) || '.';

export const isScriptName = (name: string): boolean => /\.[cm]?js$/i.test(name);

/** Where the script of a ruleset would be: `x.js` beside `x.json`. */
export function scriptNameOf(name: string): string | undefined {
  const script = name.replace(/\.(json[c5]?|ya?ml)$/i, '.js');
  return script === name ? undefined : script;
}
