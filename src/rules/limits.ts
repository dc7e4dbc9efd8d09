const MIB = 2 ** 20;

/** The fixed limits, and the defaults of those that are settings. docs/limits.md says what happens beyond each. */
export const LIMITS = {
  fileBytes: 32 * MIB,
  harBytes: 256 * MIB,
  rulesPerFile: 50_000,
  nesting: 64,
  extendsDepth: 5,
  bodyBytes: 16 * MIB,
  heldRequests: 256,
  hookMs: 250,
  hookBytes: 64 * MIB,
  logEntries: 5000,
  logBytes: 64 * MIB,
  versions: 20,
} as const;
