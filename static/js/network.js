/** Waiting out a network or a server that is down. */

const FIRST_WAIT_MS = 400;
const LONGEST_WAIT_MS = 4000;

/**
 * Call `attempt` until it returns, waiting longer after each failure, or until the network is back.
 * @template T
 * @param {() => Promise<T>} attempt
 * @param {() => void} [onFailure]
 * @param {AbortSignal} [signal]
 * @returns {Promise<T>}
 */
export async function retryUntilDone(attempt, onFailure, signal) {
  for (let wait = FIRST_WAIT_MS; ; wait = Math.min(2 * wait, LONGEST_WAIT_MS)) {
    try {
      return await attempt();
    } catch {
      signal?.throwIfAborted();
      onFailure?.();
    }
    const waiting = new AbortController();
    await new Promise((resolve) => {
      // Spread out, so that a crowd does not come back to a restarted server all at once.
      setTimeout(resolve, wait * (0.5 + Math.random()));
      addEventListener("online", resolve, { signal: waiting.signal });
    });
    waiting.abort();
  }
}
