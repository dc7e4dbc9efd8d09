/** @import {} from 'sluice-extension/script' */
// Import this file together with signing.json.

globalThis.onRequest = async (ctx, flow) => {
  const { method, url, headers } = flow.layer.data.request;
  const signed = [flow.rule_variables.key, method, url, await ctx.text()].join('\n');
  headers.push(['X-Signature', relay.hash('sha256', signed)]);
};
