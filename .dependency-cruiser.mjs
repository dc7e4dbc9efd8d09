// Imports run one way, types included. docs/architecture.md describes the layers.

/** Each folder may import only those before it. */
const CORE = ['json', 'regex', 'http', 'rules', 'engine', 'plan', 'loading', 'formats'];
const SHARED = [...CORE, 'scripting', 'commands'];
const WORKER = ['runtime', 'state', 'traffic', 'transports', 'commands'];

/** What each other folder of src/ may import. */
const CONTEXTS = {
  store: SHARED,
  content: ['json', 'http', 'rules', 'engine'],
  gate: [],
  background: [...SHARED, 'store', 'content'],
  ui: [...SHARED, 'store'],
  node: SHARED,
  cli: [...SHARED, 'node'],
  playwright: [...SHARED, 'node'],
};

/** Packages that need neither a browser nor Node. */
const PURE_PACKAGES = [
  ...['@exodus/bytes', '@noble/hashes', '@types/har-format', 'acorn', 'ipaddr.js', 'js-yaml', 'json-p3'],
  ...['fflate', 'lossless-json', 'mrmime', 're2js', 'set-cookie-parser', 'tldts', 'zod'],
];

const oneOf = (names) => `(${names.join('|')})`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });
const onlyImports = (root, folder, allowed) =>
  forbid(
    `layer-of-${folder}`,
    { path: `^${root}/${folder}/` },
    { path: `^(${root}|options|popup)/`, pathNot: `^${root}/${oneOf([folder, ...allowed])}/` },
  );
const inOrder = (root, folders) => folders.map((folder, at) => onlyImports(root, folder, folders.slice(0, at)));

export default {
  forbidden: [
    // A rule's type is made from its actions, which are given the rule. biome.json forbids a circle of values there too.
    forbid('circle', { pathNot: '^src/rules/' }, { circular: true }),
    forbid('unresolved', {}, { couldNotResolve: true, pathNot: '\\?' }),
    ...inOrder('src', SHARED),
    ...Object.entries(CONTEXTS).map(([folder, allowed]) => onlyImports('src', folder, allowed)),
    forbid(
      'folder-with-no-layer',
      { path: '^src/', pathNot: `^src/${oneOf([...SHARED, ...Object.keys(CONTEXTS)])}/` },
      {},
    ),
    forbid(
      'impure-core',
      { path: `^src/${oneOf(CORE)}/` },
      { pathNot: `^(src|node_modules/${oneOf(PURE_PACKAGES)})/` },
    ),
    forbid(
      'format-into-format',
      { path: '^src/formats/([^/]+)/' },
      { path: '^src/formats/', pathNot: '^src/formats/$1/' },
    ),
    ...inOrder('src/background', WORKER),
    forbid(
      'transport-into-transport',
      { path: '^src/background/transports/([^/]+)/' },
      { path: '^src/background/transports/[^/]+/', pathNot: '^src/background/transports/$1/' },
    ),
    // All else in there runs at the start of every claimed page, and must stay small.
    forbid('core-in-the-bridge', { path: '^src/content/(?!judge)' }, { path: '^src/(?!content/)' }),
    forbid('commands-into-transport', { path: '^src/background/commands/' }, { path: '^src/background/transports/' }),
    forbid(
      'debugger-type-outside-its-transport',
      { path: '^src/background/', pathNot: '^src/background/transports/debugger/' },
      { path: '^node_modules/devtools-protocol/' },
    ),
  ],
  options: {
    // TypeScript 7 has no API to parse with, and this parser is not given JSX. biome.json checks the pages' imports.
    parser: 'swc',
    exclude: '\\.tsx$',
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: {
      extensions: ['.ts', '.tsx', '.js', '.d.ts'],
      exportsFields: ['exports'],
      conditionNames: ['import', 'default', 'types'],
      mainFields: ['module', 'main', 'types'],
    },
  },
};
