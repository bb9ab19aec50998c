/**
 * Downloading sounds one at a time, the most urgent first, and each only once.
 *
 * Side by side on a slow line, all would arrive together at the very end, and a save would wait behind them.
 */

import { store, stored } from "./store.js";

/** A download that brings nothing for this long is started again. */
const STALL_MS = 30000;

/**
 * @typedef {object} Wish
 * @property {() => number} urgency Asked whenever the line is free. Of equals, the earliest goes first.
 * @property {(share: number) => void} [onProgress]
 * @property {AbortSignal} [signal] Gives up the place in the queue. A download that has begun is finished.
 * @property {boolean} [afresh] Past the HTTP cache, whose copy was faulty.
 */

/** @type {{urgency: () => number, begin: () => void}[]} */
const queue = [];
let busy = false;

function next() {
  const urgencies = queue.map((each) => each.urgency());
  const [first] = queue.splice(urgencies.indexOf(Math.max(...urgencies)), 1);
  busy = Boolean(first);
  first?.begin();
}

/** @param {string} url @param {Wish} wish @returns {Promise<ArrayBuffer>} */
export async function bytesOf(url, wish) {
  const known = await stored(url);
  if (known) return known;
  await new Promise((resolve) => {
    queue.push({ urgency: wish.urgency, begin: () => resolve(null) });
    if (!busy) next();
  });
  try {
    wish.signal?.throwIfAborted();
    return (await stored(url)) ?? (await download(url, wish));
  } finally {
    next();
  }
}

/** @param {string} url @param {Wish} wish */
async function download(url, { onProgress, afresh }) {
  const stall = new AbortController();
  const watch = () => setTimeout(() => stall.abort(), STALL_MS);
  let timer = watch();
  try {
    const response = await fetch(url, { signal: stall.signal, cache: afresh ? "reload" : "default" });
    // The server has stopped knowing this subject, and the page will say why.
    if (response.status === 403 && (await response.json()).reason) location.reload();
    if (!response.ok || !response.body) throw new Error(`Status ${response.status}`);
    const size = Number(response.headers.get("Content-Length")) || Infinity;
    const reader = response.body.getReader();
    const chunks = [];
    let length = 0;
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      clearTimeout(timer);
      timer = watch();
      chunks.push({ at: length, bytes: part.value });
      length += part.value.length;
      onProgress?.(Math.min(1, length / size));
    }
    // Half a sound would decode, and be rated.
    if (length < size && size < Infinity) throw new Error("Cut short");
    const whole = new Uint8Array(length);
    for (const { at, bytes } of chunks) whole.set(bytes, at);
    if (response.headers.get("Cache-Control")?.includes("immutable")) await store(url, whole.buffer);
    return whole.buffer;
  } finally {
    clearTimeout(timer);
  }
}
