import 'fake-indexeddb/auto';
import { expect, test } from 'vitest';
import { MIGRATIONS, openDatabase } from '../../../src/store/database';
import { StorageError, Store } from '../../../src/store/store';

const open = async () => new Store(await openDatabase(crypto.randomUUID()));
const file = (id, revision = 1) => ({
  id,
  name: `${id}.json`,
  role: 'ruleset',
  on: true,
  order: 1,
  revision,
  updatedAt: revision,
  size: 1,
  isText: true,
});

test('a change that fails part of the way stores nothing', async () => {
  const store = await open();
  await store.commit({ put: [{ file: file('a'), content: 'old' }] }, 0);
  const change = {
    put: [{ file: file('a', 2), content: 'new' }],
    compiled: new Map([['a', { cannotBeStored: () => {} }]]),
  };
  await expect(store.commit(change, 0)).rejects.toThrow(StorageError);
  expect([await store.files(), await store.content('a'), await store.history('a')]).toEqual([[file('a')], 'old', []]);
});

test('the last 20 versions are kept', async () => {
  const store = await open();
  for (let revision = 1; revision <= 25; revision++)
    await store.commit({ put: [{ file: file('a', revision), content: `v${revision}` }] }, 0);
  const versions = await store.versions(file('a', 25));
  expect([versions.length, versions[0].revision, (await store.history('a'))[0].text]).toEqual([20, 25, 'v6']);
});

test('a deleted file keeps its text until 20 more have been deleted', async () => {
  const store = await open();
  for (let at = 0; at <= 20; at++) {
    await store.commit({ put: [{ file: file(`f${at}`), content: 'text' }] }, at);
    await store.commit({ remove: [file(`f${at}`)] }, at);
  }
  expect([await store.files(), await store.content('f0'), await store.content('f1')]).toEqual([[], undefined, 'text']);
});

test('a later version migrates what is stored, and a migration that fails leaves it as it was', async () => {
  const first = await openDatabase('migrating');
  await new Store(first).commit({ put: [{ file: file('a'), content: 'text' }] }, 0);
  first.close();
  const shout = async (_, transaction) => {
    const contents = transaction.objectStore('contents');
    await contents.put(`${await contents.get('a')}!`, 'a');
  };
  const failing = (...args) => shout(...args).then(() => Promise.reject(new Error('no')));
  await expect(openDatabase('migrating', [...MIGRATIONS, failing])).rejects.toThrow();
  expect(await new Store(await openDatabase('migrating', [...MIGRATIONS, shout])).content('a')).toBe('text!');
});
