export { extensionPath } from '../node/package-files';
export { type Launched, type LaunchOptions, launchWithSluice } from './launch';
