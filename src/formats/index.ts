export { convertRuleset } from './convert';
export { decodeFile, TOO_LARGE } from './decode';
export { planImport } from './import-plan';
export { loadRuleset } from './load';
export { normalizeName, resolveName, scriptNameOf } from './names';
export type { TextRange } from './syntax/document';
export { pointerLocator } from './syntax/parse';
export { WAF_TARGETS } from './targets';
export * from './types';
