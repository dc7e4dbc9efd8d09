import { Body } from './body';
import { headerValue, withHeader } from './headers';
import { type HttpResponse, withBody } from './message';

/** Where a response's body begins in the whole, and how long that is. Undefined unless it is a 200 or a 206. */
function placeOf({ status, headers, body }: HttpResponse): { offset: number; total: number } | undefined {
  if (status === 200) return { offset: 0, total: body.size };
  const [, offset, total] = /^bytes (\d+)-\d+\/(\d+)$/i.exec(headerValue(headers, 'content-range')?.trim() ?? '') ?? [];
  return status === 206 && total ? { offset: Number(offset), total: Number(total) } : undefined;
}

/**
 * The answer to a Range header. One that is malformed, or asks for several ranges, gets the response as it is.
 * Undefined if the response is a range itself, and does not hold the start of what is asked for.
 */
export function inRange(given: HttpResponse, range: string | undefined): HttpResponse | undefined {
  if (range === undefined) return given;
  const [, first = '', last = ''] = /^bytes=(\d*)-(\d*)$/i.exec(range.trim()) ?? [];
  const place = placeOf(given);
  if (!place?.total || (!first && !last) || (first && last && Number(last) < Number(first))) return given;
  const [{ offset, total }, { bytes }] = [place, given.body];
  const start = first ? Number(first) : Math.max(0, total - Number(last));
  const end = Math.min(first && last ? Number(last) + 1 : total, offset + bytes.length);
  const part = (status: number, span: string, content: Uint8Array) => {
    const headers = withHeader(
      withHeader(given.headers, 'Accept-Ranges', 'bytes'),
      'Content-Range',
      `bytes ${span}/${total}`,
    );
    return withBody({ status, headers, body: Body.NONE }, content);
  };
  if (start >= total) return part(416, '*', new Uint8Array());
  return start >= offset && start < end
    ? part(206, `${start}-${end - 1}`, bytes.subarray(start - offset, end - offset))
    : undefined;
}
