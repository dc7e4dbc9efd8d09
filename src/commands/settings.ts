import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { LIMITS } from '../rules/limits';

const isAddress = (text: string) => ipaddr.IPv4.isValidFourPartDecimal(text) || ipaddr.IPv6.isValid(text);

export const settingsSchema = z.strictObject({
  bodyLimitMiB: z.number().positive().max(128).describe('The largest body that rules read or edit.'),
  extendsDepth: z.int().min(0).describe('How deep rulesets may inherit; 0 is unlimited.'),
  clientAddress: z.string().refine(isAddress, 'Not an IP address.').describe('Used when there is no X-Forwarded-For.'),
  catchNewTabs: z.boolean().describe('Hold a tab that enters a rule’s site until the rule is in force there.'),
  useDebugger: z
    .boolean()
    .describe(
      'Reach every request, with the debugging bar. Off, mocks and edits reach only a page’s fetch, XHR and EventSource.',
    ),
  forceDebugger: z.boolean().describe('Run in the debugger every rule that can run there.'),
});

export type Settings = z.infer<typeof settingsSchema>;

export const DEFAULT_SETTINGS: Settings = {
  bodyLimitMiB: LIMITS.bodyBytes / 2 ** 20,
  extendsDepth: LIMITS.extendsDepth,
  clientAddress: '127.0.0.1',
  catchNewTabs: true,
  useDebugger: true,
  forceDebugger: false,
};
