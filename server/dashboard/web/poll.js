// Repeats a request while a view is open: slowly in a hidden tab, and patiently while the daemon is away.

import { ApiError } from './api.js';

const HIDDEN_MILLISECONDS = 20000;
const LONGEST_RETRY_MILLISECONDS = 5000;

/**
 * Waits, but no longer than until the tab is shown again or the view closes.
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
function pause(milliseconds, signal) {
  return new Promise((resolve) => {
    const listeners = new AbortController();
    const timer = setTimeout(wake, milliseconds);
    function wake() {
      clearTimeout(timer);
      listeners.abort();
      resolve();
    }
    signal.addEventListener('abort', wake, { signal: listeners.signal });
    document.addEventListener('visibilitychange', () => document.hidden || wake(), { signal: listeners.signal });
  });
}

/**
 * @param {() => Promise<boolean>} step  resolves to whether to go on
 * @param {number} interval  milliseconds between steps in a visible tab
 * @param {AbortSignal} signal
 * @param {(error: unknown) => void} failed  told of an error that waiting will not mend, which ends the polling
 */
export async function poll(step, interval, signal, failed) {
  let failures = 0;
  while (!signal.aborted) {
    try {
      if (!(await step())) {
        return;
      }
      failures = 0;
    } catch (error) {
      if (signal.aborted) {
        return;
      }
      if (!(error instanceof ApiError && error.passing)) {
        failed(error);
        return;
      }
      failures += 1;
    }
    const delay = failures ? Math.min(250 * 2 ** failures, LONGEST_RETRY_MILLISECONDS) : interval;
    await pause(document.hidden ? HIDDEN_MILLISECONDS : delay, signal);
  }
}
