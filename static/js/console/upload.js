/** Sending files in small pieces, each tried until it arrives. See mushra_app/jobs/uploads.py. */

import { retryUntilDone } from "../network.js";
import { Refused, send } from "./requests.js";

/** @typedef {{path: string, file: File}} Chosen */

const AT_ONCE = 3;

/**
 * @param {string} url
 * @param {Chosen[]} chosen
 * @param {{onProgress: (share: number) => void, onFailure: () => void, signal: AbortSignal}} options
 * @returns {Promise<string>} The upload's token.
 */
export async function upload(url, chosen, { onProgress, onFailure, signal: cancelled }) {
  const failed = new AbortController();
  cancelled.addEventListener("abort", () => failed.abort(cancelled.reason));
  const { signal } = failed;
  const deliver = (/** @type {string} */ address, /** @type {RequestInit} */ options) => {
    const attempt = () =>
      send(address, { ...options, signal }).catch((error) => {
        if (error instanceof Refused) failed.abort(error);
        throw error;
      });
    return retryUntilDone(attempt, onFailure, signal);
  };

  const listing = JSON.stringify(chosen.map(({ path, file }) => [path, file.size]));
  const headers = { "Content-Type": "application/json" };
  const begun = await (await deliver(url, { method: "POST", headers, body: listing })).json();
  const whole = new Blob(chosen.map(({ file }) => file));
  const pieces = Math.ceil(whole.size / begun.pieceBytes);
  let next = 0;
  let sent = 0;

  async function carry() {
    while (next < pieces) {
      const number = next++;
      // Read here, so that a file that has changed is not mistaken for a network that is down.
      const bytes = await whole.slice(number * begun.pieceBytes, (number + 1) * begun.pieceBytes).arrayBuffer();
      await deliver(`${begun.url}/${number}`, { method: "PUT", body: new Blob([bytes]) });
      onProgress(++sent / pieces);
    }
  }
  try {
    await Promise.all(Array.from({ length: AT_ONCE }, carry));
  } finally {
    failed.abort();
  }
  return begun.token;
}
