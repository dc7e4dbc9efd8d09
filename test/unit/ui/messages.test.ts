import { readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { describeRule } from '../../../src/rules/describe';
import { catalogueOf, say, sayReport, speak } from '../../../src/ui/say';
import { phrases } from './phrases';

const [english, chinese] = ['en', 'zh_CN'].map((language) =>
  JSON.parse(readFileSync(`public/_locales/${language}/messages.json`, 'utf8')),
);
const catalogue = catalogueOf(english, chinese);

afterEach(() => speak(new Map()));

test('every phrase that the pages say has a message, under one key in both languages', () => {
  expect(phrases().filter((phrase) => !catalogue.has(phrase))).toEqual([]);
  expect(Object.keys(chinese)).toEqual(Object.keys(english));
});

test('the Chinese is Chinese, and has the slots that the English has', () => {
  const slots = (text) => text.match(/\{\w+\}/g)?.sort();
  for (const [phrase, translation] of catalogue) {
    expect(slots(translation), phrase).toEqual(slots(phrase));
    if (/\b[a-z]+ [a-z]+ [a-z]+\b/.test(phrase)) expect(translation, phrase).toMatch(/\p{Script=Han}/u);
  }
});

test('the browser can load the files: keys differ in more than case, and "$" is doubled', () => {
  const keys = Object.keys(english).map((key) => key.toLowerCase());
  expect(new Set(keys).size).toBe(keys.length);
  expect(keys.filter((key) => !/^\w+$/.test(key))).toEqual([]);
  const messages = [...Object.values(english), ...Object.values(chinese)];
  expect(messages.filter(({ message }) => message.replaceAll('$$', '').includes('$'))).toEqual([]);
});

test('a rule reads as a Chinese sentence', () => {
  speak(catalogue);
  const rule = { id: 'a', when: { field: 'path', op: 'prefix', value: '/api' }, do: [{ type: 'block' }] };
  expect(describeRule(rule, say)).toBe('当请求满足“路径 开头是 /api”时：拦截。');
});

test('finished English from the worker is translated if a sentence fits it, and else kept', () => {
  speak(catalogue);
  expect(sayReport('Expected a number, found "x".')).toBe('应为数字，实际为 "x"。');
  expect(sayReport('A file named a(1).json exists already.')).toBe('名为 a(1).json 的文件已存在。');
  expect(sayReport('The browser’s rules cannot test cookie a in this way.')).toContain('检查“Cookie a”');
  expect(sayReport('This is new and unknown.')).toBe('This is new and unknown.');
});
