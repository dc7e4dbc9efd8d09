import { decodeBase64, encodeBase64 } from '../../http/base64';
import { utf8Bytes } from '../../http/charset';
import { percentDecode } from '../../http/pairs';
import type { Cursor } from '../translation/cursor';

/** The type and the bytes that the `data:` URL at this place holds. */
export function dataUrlAt(at: Cursor, url = at.text()): { type?: string; base64: string } {
  const [, head, data = ''] = /^data:([^,]*),(.*)$/is.exec(url) ?? [];
  const type = head?.replace(/;\s*base64\s*$/i, '');
  const bytes = type === head ? utf8Bytes(percentDecode(data)) : decodeBase64(percentDecode(data));
  if (head === undefined || !bytes) at.error('Not a valid data: URL.');
  return { type: type?.includes('/') ? type : undefined, base64: bytes ? encodeBase64(bytes) : '' };
}
