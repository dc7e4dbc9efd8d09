/** The order within a Sluice stage. A rule with no phase of its own runs between the two hooks. */
export const PHASES = { connect: -2, headersHook: -1, headers: 0, bodyHook: 1, body: 2 } as const;

export const STAGES = {
  Connect: { stage: 'request', phase: PHASES.connect },
  RequestHeaders: { stage: 'request', phase: PHASES.headers },
  RequestBody: { stage: 'request', phase: PHASES.body },
  ResponseHeaders: { stage: 'response', phase: PHASES.headers },
  ResponseBody: { stage: 'response', phase: PHASES.body },
  WebSocketMessage: { stage: 'message', phase: PHASES.headers },
} as const;

export const STAGE_NAMES = Object.keys(STAGES) as (keyof typeof STAGES)[];
export type StageName = keyof typeof STAGES;
