import { Body } from './body';
import { withHeader } from './headers';
import { type HttpResponse, withBody } from './message';

/** The answer to a Range header. One that is malformed, or asks for several ranges, gets the whole. */
export function inRange(whole: HttpResponse, range: string | undefined): HttpResponse {
  const [, first = '', last = ''] = /^bytes=(\d*)-(\d*)$/i.exec(range?.trim() ?? '') ?? [];
  if ((!first && !last) || (first && last && Number(last) < Number(first))) return whole;
  const { bytes } = whole.body;
  const start = first ? Number(first) : Math.max(0, bytes.length - Number(last));
  const end = first && last ? Math.min(Number(last) + 1, bytes.length) : bytes.length;
  const part = (status: number, span: string, content: Uint8Array) =>
    withBody(
      { status, headers: withHeader(whole.headers, 'Content-Range', `bytes ${span}/${bytes.length}`), body: Body.NONE },
      content,
    );
  return start < end ? part(206, `${start}-${end - 1}`, bytes.subarray(start, end)) : part(416, '*', new Uint8Array());
}
