export const GATE_PATH = '/src/gate/wait.html';
export const GATE_URL = chrome.runtime.getURL(GATE_PATH);
export const STAND_IN_PATH = '/.sluice-stand-in/';

export const isGateAddress = (url: string): boolean => url.startsWith(GATE_URL) || url.includes(STAND_IN_PATH);
