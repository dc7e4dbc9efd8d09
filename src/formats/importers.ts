import { har } from './har/reader';
import { headerEditor } from './header-editor/reader';
import { modHeader } from './modheader/reader';
import { netify } from './netify/reader';
import type { Reader } from './reader';
import { redirector } from './redirector/reader';
import { requestly } from './requestly/reader';
import { resourceOverride } from './resource-override/reader';

/** Other tools' exports. Their shapes are strict, so they are tried before the rule languages. */
export const IMPORTERS: Reader[] = [har, redirector, resourceOverride, headerEditor, netify, requestly, modHeader];
