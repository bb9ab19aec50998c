/**
 * A trial's sliders, kept in the browser at every change and sent to the server until it confirms them.
 * `base`, `writer` and `sequence` are explained in mushra_app/listening/submissions.py.
 */

import { retryUntilDone } from "../network.js";

/**
 * @typedef {object} Sliders
 * @property {number} base
 * @property {string | null} writer
 * @property {number} sequence
 * @property {(number | null)[]} scores
 * @property {number[]} plays
 * @property {number} seconds
 * @property {number[]} [listened]
 * @property {Record<string, string>} [answers]
 */
/** @typedef {{saved?: boolean, received?: boolean, revision?: number, reason?: string, message?: string}} Reply */

/** The browser has every change at once, and a page that is hidden or left sends its draft at once. */
const DRAFT_DELAY_MS = 10000;
const TIMEOUT_MS = 15000;
/** The longer delay that a server with a crowd has asked for. */
let askedDelayMs = 0;

/** Storage may be forbidden or full; the server's draft then has to do. @param {() => any} use */
function ifPossible(use) {
  try {
    return use();
  } catch {
    return null;
  }
}

export class Outbox {
  #url;
  #timer = 0;
  #sent;
  /** @type {number | undefined} Another tab's revision. The subject was told, so saving again overwrites it. */
  #conflict;
  #visibleSince = performance.now();
  #visible = !document.hidden;
  #waiting = false;

  /**
   * @param {string} url The trial's.
   * @param {Sliders} stored What the server has.
   * @param {AbortSignal} [signal] Aborts when the trial is left.
   */
  constructor(url, stored, signal) {
    this.#url = url;
    /** @type {Sliders | null} */
    const local = ifPossible(() => JSON.parse(localStorage.getItem(url) ?? "null"));
    const follows = local && (local.base === stored.base || local.writer === stored.writer);
    const newest = follows && local.sequence >= stored.sequence ? local : stored;
    const writer = crypto.getRandomValues(new Uint32Array(3)).join("-");
    /** @type {Sliders} */
    this.sliders = { ...newest, base: stored.base, writer };
    this.#sent = stored.sequence;
    document.addEventListener("visibilitychange", () => this.#putAway(), { signal });
    addEventListener("pagehide", () => this.#putAway(), { signal });
  }

  /** Time spent waiting for sounds is not the trial's. @param {boolean} waiting */
  wait(waiting) {
    this.#countTime();
    this.#waiting = waiting;
  }

  /** Call after changing `sliders`. */
  changed() {
    this.sliders.sequence += 1;
    this.#keep();
    this.#timer ||= setTimeout(() => this.#sendDraft(), Math.max(DRAFT_DELAY_MS, askedDelayMs));
  }

  /**
   * Send the ratings, or with `draft` the sliders as they are, until the server has answered for the newest.
   * @param {"ratings" | "draft"} kind
   * @param {() => void} onFailure
   * @returns {Promise<Reply>} With a `message` if the server refused.
   */
  async deliver(kind, onFailure) {
    if (kind === "ratings") this.sliders.base = Math.max(this.sliders.base, this.#conflict ?? 0);
    for (;;) {
      let sequence = 0;
      const reply = await retryUntilDone(() => {
        ({ sequence } = this.sliders);
        return this.#send(kind);
      }, onFailure);
      if (reply.message) {
        this.#conflict = reply.revision;
        return reply;
      }
      this.sliders.base = reply.revision ?? this.sliders.base;
      if (sequence === this.sliders.sequence) {
        this.#sent = sequence;
        if (reply.saved) ifPossible(() => localStorage.removeItem(this.#url));
        return reply;
      }
    }
  }

  /** @param {"ratings" | "draft"} kind @returns {Promise<Reply>} */
  async #send(kind) {
    this.#countTime();
    const response = await fetch(`${this.#url}/${kind}`, {
      method: "PUT",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(this.sliders),
      keepalive: kind === "draft",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    // Only our own server's word counts: a proxy or a hotel's sign-in page may answer in its place.
    const reply = await response.json();
    if (response.status >= 500 || !(reply.saved || reply.received || reply.reason)) throw new Error("Not stored");
    askedDelayMs = 1000 * Number(response.headers.get("X-Draft-Seconds")) || 0;
    return reply;
  }

  #sendDraft() {
    clearTimeout(this.#timer);
    this.#timer = 0;
    if (this.sliders.sequence > this.#sent) this.#send("draft").catch(() => {});
  }

  #putAway() {
    this.#countTime();
    if (this.sliders.sequence > this.#sent) this.#keep();
    this.#sendDraft();
  }

  #keep() {
    this.#countTime();
    ifPossible(() => localStorage.setItem(this.#url, JSON.stringify(this.sliders)));
  }

  /** Time counts while the page is in view. */
  #countTime() {
    const now = performance.now();
    if (this.#visible && !this.#waiting) this.sliders.seconds += (now - this.#visibleSince) / 1000;
    this.#visibleSince = now;
    this.#visible = !document.hidden;
  }
}
