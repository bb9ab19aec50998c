/** Filling a player with the sounds of one item, each as it arrives. */

import { pauseAudio } from "../dom.js";
import { retryUntilDone } from "../network.js";
import { contextFor, wake } from "./context.js";
import { bytesOf } from "./downloads.js";
import { Player } from "./player.js";
import { forget } from "./store.js";

/**
 * @typedef {object} Playlist
 * @property {number} rate
 * @property {Record<string, string>} urls By the sounds' keys.
 * @property {boolean} [uneven] The sounds differ in length.
 */
/**
 * @typedef {object} Options
 * @property {boolean} [restart] Switching plays the other sound from its start.
 * @property {boolean} [loop] With false, a sound stops at its end.
 * @property {(share: number) => void} [onProgress]
 * @property {() => void} [onFailure] Loading goes on trying.
 * @property {AbortSignal} [signal] Ends the loading and the playing.
 */

const URGENCY = { later: 0, shown: 1, awaited: 2 };
/** Past this many samples, the next trial's sounds are only fetched. */
const AHEAD_SAMPLES = 40e6;

/** @type {Map<string, AudioBuffer>} By address. */
let ahead = new Map();
/** @type {OfflineAudioContext | undefined} Not the context that plays, which may be replaced meanwhile. */
let decoder;
/** What is added to an address: nothing, unless this browser has failed to decode FLAC. */
let format = "";

/** The open sounds load first, and the others in the order of the page. @param {Playlist} playlist */
function keysInOrder({ urls }) {
  return [...new Set(["reference", "mixture", ...Object.keys(urls)])].filter((key) => key in urls);
}

/** The addresses in the order in which a player would load them. @param {Playlist} playlist */
export function addresses(playlist) {
  return keysInOrder(playlist).map((key) => playlist.urls[key]);
}

/** @param {string} url @param {OfflineAudioContext} context @param {import("./downloads.js").Wish} wish */
async function decoded(url, context, wish) {
  const address = url + format;
  const bytes = await bytesOf(address, wish);
  const flac = new TextDecoder().decode(bytes.slice(0, 4)) === "fLaC";
  try {
    return await context.decodeAudioData(bytes);
  } catch (error) {
    if (flac) format = "?format=wav";
    wish.afresh = true;
    await forget(address);
    throw error;
  }
}

/**
 * A player that can be used at once. Its sounds are loaded until that works or `signal` aborts.
 * @param {Playlist} playlist
 * @param {Options} [options]
 */
export function openPlayer(playlist, { restart, loop, onProgress, onFailure, signal } = {}) {
  const context = contextFor(playlist.rate);
  const ours = (decoder = new OfflineAudioContext(1, 1, context.sampleRate));
  const early = ahead;
  ahead = new Map();
  const keys = keysInOrder(playlist);
  const player = new Player(context, new Map(), {
    keys,
    restart: restart || playlist.uneven,
    loop,
    wake: () => wake(playlist.rate),
  });
  signal?.addEventListener("abort", () => player.pause());
  takeTurns(player, signal);
  const shares = keys.map(() => 0);
  keys.forEach(async (key, index) => {
    const url = playlist.urls[key];
    const report = (/** @type {number} */ share) => {
      shares[index] = share;
      if (!signal?.aborted) onProgress?.(shares.reduce((sum, each) => sum + each) / shares.length);
    };
    const urgency = () => (player.awaited === key ? URGENCY.awaited : URGENCY.shown);
    const wish = { urgency, onProgress: report, signal };
    const known = early.get(url);
    const attempt = async () => (known?.sampleRate === ours.sampleRate ? known : decoded(url, ours, wish));
    const buffer = await retryUntilDone(attempt, onFailure, signal).catch(() => null);
    if (!buffer || signal?.aborted) return;
    shares[index] = 1;
    player.add(key, buffer);
  });
  return player;
}

/**
 * Like `openPlayer`, and wait for every sound.
 * @param {Playlist} playlist
 * @param {Options} [options]
 * @returns {Promise<{player: Player, buffers: Map<string, AudioBuffer>}>}
 */
export async function loadPlayer(playlist, options = {}) {
  const player = openPlayer(playlist, options);
  const { signal } = options;
  const buffers = await new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    signal?.addEventListener("abort", () => reject(signal.reason));
    player.loaded.then(resolve);
  });
  return { player, buffers };
}

/** Like `prefetch`, and keep the sounds decoded for the next player. @param {string[]} urls @param {AbortSignal} signal */
export async function decodeAhead(urls, signal) {
  const [context, buffers] = [decoder, ahead];
  let samples = 0;
  await eachLater(urls, signal, async (url, wish) => {
    if (!context || samples > AHEAD_SAMPLES) return bytesOf(url + format, wish);
    const buffer = await decoded(url, context, wish);
    samples += buffer.length * buffer.numberOfChannels;
    return buffers.set(url, buffer);
  });
}

/** Download sounds whenever no player is waiting for one. @param {string[]} urls @param {AbortSignal} [signal] */
export async function prefetch(urls, signal) {
  await eachLater(urls, signal, (url, wish) => bytesOf(url + format, wish));
}

/**
 * @param {string[]} urls
 * @param {AbortSignal | undefined} signal
 * @param {(url: string, wish: import("./downloads.js").Wish) => Promise<unknown>} load
 */
async function eachLater(urls, signal, load) {
  try {
    for (const url of urls) {
      signal?.throwIfAborted();
      await load(url, { urgency: () => URGENCY.later, signal });
    }
  } catch {
    // The page that needs them will try again.
  }
}

/**
 * A sound in the page's text never plays at the same time as the player.
 * @param {Player} player
 * @param {AbortSignal} [signal]
 */
function takeTurns(player, signal) {
  document.addEventListener("play", () => player.pause(), { capture: true, signal });
  player.addEventListener("change", () => {
    if (player.playing) pauseAudio(document);
  });
}
