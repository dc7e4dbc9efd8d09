export { expect } from '@playwright/test';
export type * from '../commands/results';
export type { Sluice } from '../commands/table';
export { extensionPath } from '../node/package-files';
export type { Rule } from '../rules/ruleset';
export { type SluiceFixture, type SluiceOptions, test } from './fixture';
export { type Launched, type LaunchOptions, launchWithSluice } from './launch';
