// Asks the worker where this tab was going, and goes there once its rules are in force.
import type { GateCall } from '../commands/wire';

async function nextAddress(): Promise<string | undefined> {
  const call: GateCall = { gate: true, referrer: document.referrer };
  // The browser's record of the redirect may reach the worker a moment after this page does.
  for (let attempt = 0; attempt < 10; attempt++) {
    const reply = await chrome.runtime.sendMessage(call).catch(() => undefined);
    if (reply?.result) return reply.result;
    await new Promise((again) => setTimeout(again, 50 * attempt));
  }
  return undefined;
}

const address = window === top ? await nextAddress() : undefined;
if (address) location.replace(address);
else document.querySelector('p')?.removeAttribute('hidden');
