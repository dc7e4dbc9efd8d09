import browser from 'webextension-polyfill';

/** The browser stops a worker that has made no call for 30 seconds, even if a page is waiting for it. */
const PULSE_MS = 20_000;

let holders = 0;
let timer: ReturnType<typeof setInterval> | undefined;

function pulse(): void {
  if (holders > 0) void browser.runtime.getPlatformInfo();
  else timer = void clearInterval(timer);
}

export const isKeptAwake = (): boolean => holders > 0;

/** Until the function that it gives is called, once. */
export function keepAwake(): () => void {
  holders++;
  timer ??= setInterval(pulse, PULSE_MS);
  return () => void holders--;
}
