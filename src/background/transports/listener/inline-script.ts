// Writes a script into the start of an HTML document, where its Content-Security-Policy allows that.
import { joinBytes, utf8Bytes } from '../../../http/charset';
import { type HeaderList, headerValues } from '../../../http/headers';

/** What must stay ahead of it: without the doctype the page is in quirks mode, and a charset counts only near the start. */
const PREAMBLE =
  /^(\xef\xbb\xbf)?(\s|<!--.*?-->|<\?[^>]*>)*(<!doctype[^>]*>)?(\s|<!--.*?-->|<(html|head)(\s[^>]*)?>)*(<meta\s[^>]*charset[^>]*>)?/is;
const UNFINISHED = /^(\xef\xbb?)?(<!--(?!.*-->).*|<[^>]*)?$/s;
const UTF_16 = /^(\xff\xfe|\xfe\xff)/;
const LONGEST_PREAMBLE = 8192;

/** The nonce that an inline script needs, which is empty if it needs none. Undefined if none would do. */
export function nonceFor(headers: HeaderList): string | undefined {
  let nonce = '';
  for (const policy of headerValues(headers, 'content-security-policy').flatMap((line) => line.split(','))) {
    const directive = (name: string) => new RegExp(`(?:^|;)\\s*${name}((?:\\s[^;]*)?)(?:;|$)`, 'i').exec(policy)?.[1];
    if (directive('sandbox')?.includes('allow-scripts') === false) return undefined;
    const sources = directive('script-src-elem') ?? directive('script-src') ?? directive('default-src');
    if (sources === undefined) continue;
    const own = /'nonce-([\w+/=-]+)'/.exec(sources)?.[1];
    if (
      own
        ? nonce && !sources.includes(nonce)
        : !/'unsafe-inline'/.test(sources) || /'(sha\d|strict-dynamic)/.test(sources)
    )
      return undefined;
    nonce ||= own ?? '';
  }
  return nonce;
}

/** In ASCII, which any charset of the page has. It takes itself out before the page's first script can read it. */
export function scriptTag(code: string, nonce: string): string {
  const escaped = code
    .replace(/[^\0-\x7f]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replace(/<(?=\/script|!--)/gi, '\\x3C');
  return `<script${nonce && ` nonce="${nonce}"`}>document.currentScript.remove();${escaped}\n</script>`;
}

/** Undefined if more of the document is needed to find the place. A document in UTF-16 stays as it is. */
export function withTags(tags: string, start: Uint8Array, isWhole: boolean): Uint8Array | undefined {
  const text = String.fromCharCode(...start.subarray(0, LONGEST_PREAMBLE));
  if (UTF_16.test(text)) return start;
  const at = PREAMBLE.exec(text)?.[0].length ?? 0;
  if (!isWhole && start.length < LONGEST_PREAMBLE && UNFINISHED.test(text.slice(at))) return undefined;
  return joinBytes([start.subarray(0, at), utf8Bytes(tags), start.subarray(at)]);
}

/** Ahead of all but a byte order mark, so that they are there when the first user script runs. */
export function withComments(texts: string[], start: Uint8Array, isWhole: boolean): Uint8Array | undefined {
  if (start.length < 3 && !isWhole) return undefined;
  const first = String.fromCharCode(...start.subarray(0, 3));
  if (UTF_16.test(first)) return start;
  const at = first === '\xef\xbb\xbf' ? 3 : 0;
  return joinBytes([
    start.subarray(0, at),
    utf8Bytes(texts.map((text) => `<!--${text}-->`).join('')),
    start.subarray(at),
  ]);
}
