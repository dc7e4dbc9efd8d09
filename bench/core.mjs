// The part of the engine that chooses rules, bundled for a page.
export { dryHost } from '../src/engine/dry-host';
export { matches } from '../src/engine/match';
export { Program } from '../src/engine/program';
export { RuleScope } from '../src/engine/rule-scope';
export { createExchange } from '../src/rules/exchange';
