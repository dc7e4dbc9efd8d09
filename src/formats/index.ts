// Loading, with every format that Sluice reads.
import { planImportWith } from '../loading/import-plan';
import type { Languages } from '../loading/languages';
import { Loading } from '../loading/load';
import type { TextRange } from '../loading/syntax/document';
import { locatorOf } from '../loading/syntax/parse';
import type { Files, GivenFile, ImportPlan, Loaded, LoadOptions } from '../loading/types';
import { cdpnetool } from './cdpnetool/reader';
import { har } from './har/reader';
import { headerEditor } from './header-editor/reader';
import { modHeader } from './modheader/reader';
import { netify } from './netify/reader';
import { pbh } from './pbh/reader';
import { redirector } from './redirector/reader';
import { relaycore } from './relaycore/reader';
import { relaycoreScripts } from './relaycore/script-rules';
import { requestBlocker } from './request-blocker/reader';
import { requestly } from './requestly/reader';
import { resourceOverride } from './resource-override/reader';
import { sluice } from './sluice/reader';
import { withDynamicBlock } from './waf/dynamic-block';
import { parseWafLines } from './waf/lines';
import { waf } from './waf/reader';

/** Other tools' exports. Their shapes are strict, so they are tried before the rule languages. */
const EXPORTS = [har, redirector, resourceOverride, headerEditor, netify, requestly, modHeader];

const LANGUAGES: Languages = {
  readers: [sluice, ...EXPORTS, relaycore, requestBlocker, waf, pbh, cdpnetool],
  otherSyntax: parseWafLines,
  scripts: relaycoreScripts,
  withPolicyRules: withDynamicBlock,
};

/** Never throws. All that it reads comes through `files.get`, and is listed in `dependencies`. */
export const loadRuleset = (name: string, files: Files, options: LoadOptions = {}): Loaded =>
  new Loading(LANGUAGES, name, files, options).loaded;

/** What an import would store, and all that is wrong with it. Never throws. */
export const planImport = (given: readonly GivenFile[], stored: Files, options: LoadOptions = {}): ImportPlan =>
  planImportWith(LANGUAGES, given, stored, options);

/**
 * Parses a rule file once, and gives a function from a JSON Pointer to its place in the text (that of its closest
 * ancestor, if it points at nothing). Undefined if the text does not parse.
 */
export const pointerLocator = (text: string, name = ''): ((pointer: string) => TextRange) | undefined =>
  locatorOf(text, name, LANGUAGES.otherSyntax);
