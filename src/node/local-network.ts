// A public page needs a permission to reach a dev server, and nobody is there to answer a driven browser's question.

/** One permission in older browsers, two in newer ones. Each knows only some of these names. */
const NAMES = ['local-network-access', 'local-network', 'loopback-network'];

type SetPermission = (parameters: { permission: { name: string }; setting: 'granted' }) => Promise<unknown>;

/** It lasts as long as the DevTools session that asks. */
export async function allowLocalNetwork(setPermission: SetPermission): Promise<void> {
  await Promise.allSettled(NAMES.map((name) => setPermission({ permission: { name }, setting: 'granted' })));
}
