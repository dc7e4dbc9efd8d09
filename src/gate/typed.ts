// A frame in the gate's blank page, from which an address that the user typed goes on. Web pages cannot load it.
const address = decodeURIComponent(location.hash.slice(1));
if (/^https?:/.test(address)) top?.location.replace(address);
