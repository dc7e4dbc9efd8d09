import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Body } from '../../src/http/body';
import { fromLooseUtf8, utf8Bytes } from '../../src/http/charset';
import { formValues, withFormValue } from '../../src/http/form';
import { Outliner, TEXT_AT } from '../../src/loading/recordings/outline';

const tricky = fc
  .array(fc.constantFrom('"', '\\', 'é', '😀', '"text":', 'content', '\n', 'x'.repeat(100)), { maxLength: 8 })
  .map((all) => all.join(''));

test('an outline and the bytes that it points to give the recording back, however the file is cut up', () => {
  const entry = fc.record({
    request: fc.record({ url: tricky, postData: fc.record({ text: tricky }) }),
    response: fc.record({
      headers: fc.constant([{ name: 'text', value: 'content' }]),
      content: fc.record({ mimeType: fc.constant('text'), text: tricky, comment: tricky }),
    }),
  });
  let outlined = 0;
  fc.assert(
    fc.property(
      fc.array(entry, { maxLength: 3 }),
      fc.integer({ min: 1, max: 400 }),
      fc.nat(2),
      (entries, size, indent) => {
        const bytes = utf8Bytes(JSON.stringify({ log: { entries } }, null, indent));
        const outliner = new Outliner();
        for (let at = 0; at < bytes.length; at += size) outliner.add(bytes.slice(at, at + size));
        const { log } = JSON.parse(outliner.finish());
        for (const { content } of log.entries
          .map(({ response }) => response)
          .filter(({ content }) => content[TEXT_AT])) {
          content.text = JSON.parse(fromLooseUtf8(bytes.subarray(...content[TEXT_AT])));
          delete content[TEXT_AT];
          outlined++;
        }
        expect(log.entries).toEqual(entries);
      },
    ),
    { seed: 14, numRuns: 500 },
  );
  expect(outlined).toBeGreaterThan(10);
});

test('setting a field of a multipart form keeps every byte of its file', async () => {
  await fc.assert(
    fc.asyncProperty(fc.uint8Array({ maxLength: 200 }), fc.string(), async (bytes, value) => {
      const form = new FormData();
      form.append('file', new Blob([bytes]), 'a.bin');
      form.append('state', 'old');
      const sent = new Response(form);
      const headers = [['Content-Type', sent.headers.get('content-type')]];
      const edited = withFormValue(
        { headers, body: Body.of(new Uint8Array(await sent.arrayBuffer())) },
        'state',
        value,
      );
      const got = await new Response(edited.body.bytes, { headers }).formData();
      expect([
        got.get('state'),
        formValues(edited, 'state'),
        new Uint8Array(await got.get('file').arrayBuffer()),
      ]).toEqual([value, [value], bytes]);
    }),
    { seed: 14, numRuns: 100 },
  );
});
