/** The stages that have a message to read and edit. */
export const MESSAGE_STAGES = ['request', 'response', 'message'] as const;
export type MessageStage = (typeof MESSAGE_STAGES)[number];
/** An `event` of a stream is read and edited as a WebSocket's message is. */
export const EDITING_STAGES = [...MESSAGE_STAGES, 'event'] as const;
export type EditingStage = (typeof EDITING_STAGES)[number];
/** `page` is the start of a document. */
export const STAGES = [...EDITING_STAGES, 'page'] as const;
export type Stage = (typeof STAGES)[number];

/** `either` tries a rule at the request and, if it did not match there, at the response. */
export const RULE_STAGES = [...EDITING_STAGES, 'either', 'page'] as const;
export type RuleStage = (typeof RULE_STAGES)[number];

export const stagesOf = (stage: RuleStage = 'request'): readonly Stage[] =>
  stage === 'either' ? ['request', 'response'] : [stage];

/** The browser's own names. `xmlhttprequest` covers fetch too. */
export const RESOURCE_TYPES = [
  'main_frame',
  'sub_frame',
  'stylesheet',
  'script',
  'image',
  'font',
  'object',
  'xmlhttprequest',
  'ping',
  'csp_report',
  'media',
  'websocket',
  'webtransport',
  'webbundle',
  'other',
] as const;
export type ResourceType = (typeof RESOURCE_TYPES)[number];

export const NETWORK_ERRORS = [
  'BlockedByClient',
  'Failed',
  'Aborted',
  'TimedOut',
  'AccessDenied',
  'ConnectionClosed',
  'ConnectionReset',
  'ConnectionRefused',
  'ConnectionAborted',
  'ConnectionFailed',
  'NameNotResolved',
  'InternetDisconnected',
  'AddressUnreachable',
  'BlockedByResponse',
] as const;
export type NetworkError = (typeof NETWORK_ERRORS)[number];

export const ALERT_LEVELS = ['INFO', 'LOW', 'MEDIUM', 'HIGH', 'CRITICAL'] as const;
export type AlertLevel = (typeof ALERT_LEVELS)[number];

/** Fills `{name}` in an English phrase. The pages pass one that translates the phrase first. */
export type Say = (phrase: string, values?: Record<string, string | number>) => string;

export const english: Say = (phrase, values = {}) =>
  phrase.replace(/\{(\w+)\}/g, (slot, name) => (Object.hasOwn(values, name) ? String(values[name]) : slot));
