// The worker of the bare extension: the browser calls that a rule needs, and no logic.
let claim = {};

chrome.debugger.onEvent.addListener(async (source, method, event) => {
  if (method !== 'Fetch.requestPaused') return;
  const { requestId, responseHeaders = [{ name: 'Content-Type', value: 'application/json' }] } = event;
  const send = (command, parameters) => chrome.debugger.sendCommand(source, command, { requestId, ...parameters });
  if (!event.request.url.startsWith(claim.prefix)) return send('Fetch.continueRequest');
  const { body } = claim.isMock ? { body: btoa('{"mock":true}') } : await send('Fetch.getResponseBody');
  await send('Fetch.fulfillRequest', { responseCode: 200, responseHeaders, body });
});

const listener = () => {};

globalThis.bare = async ({ rules = [], mock, roundTrip, listen, hops = [] }) => {
  for (const name of ['onResponseStarted', 'onHeadersReceived']) chrome.webRequest[name].removeListener(listener);
  if (listen) chrome.webRequest[listen.event].addListener(listener, { urls: [listen.url] }, listen.extra ?? []);
  const dnr = chrome.declarativeNetRequest;
  await dnr.updateDynamicRules({ removeRuleIds: (await dnr.getDynamicRules()).map(({ id }) => id), addRules: rules });
  const urlPattern = mock ?? roundTrip;
  claim = { prefix: urlPattern?.slice(0, -1), isMock: Boolean(mock) };
  for (const { id: tabId } of await chrome.tabs.query({ url: 'http://127.0.0.1/*' })) {
    await chrome.debugger.detach({ tabId }).catch(() => {});
    if (!urlPattern) continue;
    await chrome.debugger.attach({ tabId }, '1.3');
    await chrome.debugger.sendCommand({ tabId }, 'Fetch.enable', {
      patterns: [
        { urlPattern, requestStage: mock ? 'Request' : 'Response' },
        ...hops.map((urlPattern) => ({ urlPattern })),
      ],
    });
  }
};

// So that loading a page wakes it for the next case.
chrome.webNavigation.onCommitted.addListener(() => {}, { url: [{ pathEquals: '/wake' }] });
