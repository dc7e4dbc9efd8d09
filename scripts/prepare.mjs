// npm runs this to make the package, for `npm pack` and for an install from a git URL. Those must not go on without
// a build. It also runs it after a plain install in the checkout, which must not fail for want of one.
import { isAbsolute, relative } from 'node:path';
import { build, installAndBuild, isInstalled, root } from './steps.mjs';

const from = relative(root, process.env.INIT_CWD ?? root);
const isInCheckout = !from.startsWith('..') && !isAbsolute(from);
const isPacking = ['pack', 'publish'].includes(process.env.npm_command);

// npm 10 runs it for `npm pack --ignore-scripts` too.
if (isPacking && process.env.npm_config_ignore_scripts === 'true') process.exit(0);
if (isPacking || !isInCheckout) installAndBuild();
else if (!(isInstalled() && build())) console.error('Sluice was not built. `npm start` or `npm run build` does that.');
