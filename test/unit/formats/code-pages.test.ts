import { expect, test } from 'vitest';
import { planImport } from '../../../src/formats';
import { encodeText } from '../../../src/http/charset';
import { load } from '../../support/formats';

const saved = (encoding, name, comment = '') =>
  encodeText(`// ${comment}\n${JSON.stringify({ sluice: 1, name, rules: [] })}`, encoding);

test.each([
  ['GBK', '支付失败，请稍后重试'],
  ['Big5', '付款失敗，請稍後再試'],
  ['Shift_JIS', '支払いに失敗しました'],
  ['EUC-KR', '결제에 실패했습니다. 잠시 후 다시 시도해 주세요'],
  ['Windows-1252', 'Zahlung für Müller: 5 € – später'],
  ['Windows-1251', 'Ошибка оплаты'],
])('a file in %s loads, with a warning that names it', (encoding, name) => {
  const { ruleset, problems } = load(saved(encoding.toLowerCase(), name));
  expect([ruleset?.name, problems]).toMatchObject([
    name,
    [{ severity: 'warning', line: 2, message: expect.stringContaining(encoding) }],
  ]);
});

test('an unclear reading is refused with the choices, unless it is chosen or only in a comment', () => {
  const unclear = saved('gbk', '订单');
  expect(load(unclear).problems).toMatchObject([
    { severity: 'error', readings: expect.arrayContaining([{ encoding: 'GBK', sample: '订单' }]) },
  ]);
  expect(load(saved('gbk', 'plain', '订单')).ruleset.name).toBe('plain');
  const files = [{ name: 'a.json', base64: Buffer.from(unclear).toString('base64') }];
  const { accepted, problems } = planImport(files, new Map(), { encoding: 'gbk' });
  expect([accepted[0].file.content.includes('订单'), problems]).toEqual([true, []]);
  expect(load(unclear, {}, { encoding: 'klingon' }).problems[0].message).toBe('There is no encoding "klingon".');
});
