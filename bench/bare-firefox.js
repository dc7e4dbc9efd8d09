// The event page of the bare extension in Firefox: the listeners that Sluice has, and no logic.
const { webRequest } = browser;
const every = { urls: ['http://*/*', 'https://*/*', 'ws://*/*', 'wss://*/*'] };

function echoBody({ url, requestId }) {
  if (!url.includes('/patch')) return;
  const filter = webRequest.filterResponseData(requestId);
  const parts = [];
  filter.ondata = ({ data }) => parts.push(data);
  filter.onstop = () => {
    for (const part of parts) filter.write(part);
    filter.close();
    Object.assign(filter, { ondata: null, onstop: null });
  };
}

webRequest.onBeforeRequest.addListener(() => {}, every, ['requestBody']);
webRequest.onBeforeSendHeaders.addListener(() => {}, every, ['blocking', 'requestHeaders']);
webRequest.onHeadersReceived.addListener(echoBody, every, ['blocking', 'responseHeaders']);
webRequest.onErrorOccurred.addListener(() => {}, every);
