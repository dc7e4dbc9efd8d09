import { z } from 'zod';
import { Impossible } from '../../http/body';
import { contentTypeOfBytes } from '../../http/file-types';
import { percentDecode } from '../../http/pairs';
import { restAfter, wirePrefix } from '../../http/prefix';
import { ruleKey } from '../exchange';
import { insistOnVisible, isVisible } from '../folders';
import type { Scope } from '../scope';
import { name, urlPrefix } from '../values';
import { inAskedRange, makeResponse } from './content';
import { brief, defineAction, REQUEST } from './definition';

const INDEX = 'index.html';

const partsOf = (path: string) => path.split('/').filter((part) => part && part !== '.');

function answerWith(scope: Scope, fileName: string, bytes: Uint8Array): void {
  const headers = [
    ['Content-Type', contentTypeOfBytes(fileName, bytes)],
    ['Cache-Control', 'no-store'],
    ['Accept-Ranges', 'bytes'],
  ] as const;
  const whole = makeResponse(200, headers, bytes);
  scope.exchange.ending = { kind: 'respond', response: inAskedRange(whole, scope) ?? whole, cors: true };
}

/** A document's relative links need its folder's closing slash. False if it has one. */
function addSlash({ exchange, ruleset, rule }: Scope): boolean {
  const url = new URL(exchange.request.url);
  if (url.pathname.endsWith('/') || !exchange.context.resourceType.endsWith('_frame')) return false;
  url.pathname += '/';
  exchange.ending = { kind: 'redirect', url: url.href, status: 307, by: `${ruleKey(ruleset.id, rule.id)}/` };
  return true;
}

export const serve = defineAction({
  schema: z
    .strictObject({
      type: z.literal('serve'),
      from: urlPrefix
        .refine((url) => /^http[^?]*$/i.test(url), 'Expected an http or https URL with no query.')
        .describe('The start of the URLs to answer.'),
      folder: name.meta({ description: 'A linked folder, or a path in one.', input: 'folder' }),
      fallback: name
        .refine((path) => partsOf(path).every(isVisible), 'Expected a path inside the folder, and no dot file.')
        .optional()
        .describe('The file in that folder to send when one is missing, such as index.html.'),
    })
    .describe('Answer from a folder on your disk, as it is at that moment.'),
  stages: REQUEST,
  describe: ({ from, folder }, say) => say('serve {from} from the folder {folder}', { from: brief(from), folder }),
  async apply({ from, folder, fallback }, scope) {
    const { url, method } = scope.exchange.request;
    const { readFolder } = scope.host;
    const rest = restAfter(wirePrefix(from), url)?.replace(/\?.*/s, '');
    if (rest === undefined || wirePrefix(from).length < (scope.exchange.route?.from.length ?? 0)) return;
    if (!readFolder) throw new Impossible('folders are not read here');
    if (method !== 'GET' && method !== 'HEAD') throw new Impossible('a folder answers only GET and HEAD');
    const asked = partsOf(rest).map(percentDecode);
    insistOnVisible(asked);
    const found = await readFolder(folder, asked);
    if (found instanceof Uint8Array) return answerWith(scope, asked.at(-1) ?? folder, found);
    const index = found && (await readFolder(folder, [...asked, INDEX]));
    if (index instanceof Uint8Array) return void (addSlash(scope) || answerWith(scope, INDEX, index));
    const spare = fallback && (await readFolder(folder, partsOf(fallback)));
    if (fallback && spare instanceof Uint8Array) return answerWith(scope, fallback, spare);
    const missing = [(found ? [...asked, INDEX] : asked).join('/'), fallback].filter(Boolean).join(' or ');
    throw new Impossible(missing ? `the folder ${folder} has no file ${missing}` : `there is no folder ${folder}`);
  },
  prefixes: ({ from }) => [wirePrefix(from)],
  mocks: () => true,
});
