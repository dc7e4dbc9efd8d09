// The English words for the format's names. Whoever shows one passes it through `say`.
const LABELS: Record<string, string> = {
  $schema: 'Schema URL',
  all: 'Every match',
  allowCors: 'Allow CORS',
  base64: 'Base64',
  body: 'Text',
  bodyLimitMiB: 'Body limit (MiB)',
  extendsDepth: 'Inheritance depth',
  cors: 'CORS',
  disableById: 'Disabled ids',
  disableByTag: 'Disabled tags',
  drop: 'Drop at random',
  duplicatePolicy: 'Duplicate ids',
  id: 'ID',
  injectScript: 'Inject a script',
  injectStyle: 'Inject a style',
  serve: 'Serve a folder',
  waitForDom: 'Wait for the HTML',
  jitterMs: 'Jitter (ms)',
  json: 'JSON',
  jsonPath: 'JSONPath',
  nonEmpty: 'Not empty',
  removeJson: 'Remove JSON value',
  setJson: 'Set JSON value',
  at: 'At position',
  kbps: 'kbit/s',
  let: 'Named values',
  ms: 'Time (ms)',
  op: 'Operation',
  patchJson: 'Patch JSON',
  rate: 'Share',
  respond: 'Respond with a mock',
  respondIfFailed: 'Mock if the server is down',
  rewrite: 'Rewrite URL',
  source: 'Code',
  stop: 'Afterwards',
  timeoutMs: 'Timeout (ms)',
  url: 'URL',
  windowMs: 'Window (ms)',
  with: 'Replace with',
  urlDecode: 'URL decode',
  urlEncode: 'URL encode',
  lower: 'Lower case',
  upper: 'Upper case',
};

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const labelOf = (name: string): string =>
  Object.hasOwn(LABELS, name)
    ? String(LABELS[name])
    : capitalised(name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`));

const VALUES: Record<string, string> = {
  'stage request': 'Request',
  'stage response': 'Response',
  'stage message': 'WebSocket message',
  'stage either': 'Request, or else response',
  'stage page': 'Start of a page',
  'stop false': 'Go on to later rules',
  'stop true': 'Skip later rules',
  'stop phase': 'Skip later rules of this phase',
  'onTimeout continue': 'Go on',
  'onTimeout original': 'Go on without this rule’s edits',
  'onTimeout respond': 'Answer',
  'onTimeout fail': 'Fail',
  'duplicatePolicy error': 'Refuse the ruleset',
  'duplicatePolicy warn_skip': 'Keep the first, and warn',
  'duplicatePolicy warn_keep_last': 'Keep the last, and warn',
};

/** Undefined for a value that is best shown as it is written. */
export const valueLabelOf = (key: string, value: string): string | undefined => VALUES[`${key} ${value}`];
