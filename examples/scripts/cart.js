/** @import {} from 'sluice-extension/script' */
// A cart API with no server behind it. Import this file by itself.

globalThis.onRequest = async (ctx, flow) => {
  const { method, url } = flow.layer.data.request;
  if (url !== 'https://api.example.com/cart') return;

  /** @type {unknown[]} */
  let items = sharedState.get('items') ?? [];
  if (method === 'POST') items.push(await ctx.json());
  if (method === 'DELETE') items = [];
  sharedState.set('items', items);
  console.log(`${method}: the cart holds ${items.length}`);
  return { action: 'respond', status: method === 'POST' ? 201 : 200, body: { items } };
};
