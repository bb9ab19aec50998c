/** Counts how often and for how long each of a trial's sounds is played, and knows which need more. */

import { soundButtons } from "../audio/buttons.js";
import { say } from "./messages.js";

/** The fades at a sound's ends are not counted as heard. */
const SLACK_S = 0.1;

export class Hearing {
  #player;
  #trial;
  #sliders;
  #buttons;
  /** Seconds from before this page was loaded. */
  #earlier;
  /** @type {Map<string, number>} */
  #lengths = new Map();
  #referenceHeard;

  /**
   * @param {HTMLElement} desk
   * @param {import("../audio/player.js").Player} player
   * @param {{keys: string[], listening: number, hearReference: boolean}} trial
   * @param {import("./outbox.js").Sliders} sliders Its `plays` and `listened` are kept up to date.
   * @param {() => void} onChange
   */
  constructor(desk, player, trial, sliders, onChange) {
    this.#player = player;
    this.#trial = trial;
    this.#sliders = sliders;
    this.#buttons = new Map(soundButtons(desk).map((button) => [String(button.dataset.sound), button]));
    this.#earlier = trial.keys.map((_, index) => sliders.listened?.[index] ?? 0);
    // Whether the reference was played is not stored, so a page that is taken up again does not ask for it.
    this.#referenceHeard = !trial.hearReference || !sliders.plays.includes(0);
    for (const key of trial.keys) player.arrival(key).then((buffer) => this.#lengths.set(key, buffer.duration));
    /** @type {string | null} */
    let sounding = null;
    player.addEventListener("change", () => {
      const key = player.playing ? player.current : null;
      if (key === sounding) return;
      sounding = key;
      const index = trial.keys.indexOf(key ?? "");
      if (index >= 0) sliders.plays[index] += 1;
      this.#referenceHeard ||= key === "reference";
      this.#buttons.get(key ?? "")?.classList.remove("missing");
      this.count();
      if (index >= 0 || trial.listening) onChange();
    });
  }

  /** Bring `listened` up to this moment. */
  count() {
    if (!this.#trial.listening) return;
    const seconds = this.#trial.keys.map((key, index) => this.#earlier[index] + this.#player.heard(key));
    this.#sliders.listened = seconds.map((each) => Number(each.toFixed(2)));
  }

  get complete() {
    return !this.#unheard().length && !this.#short().length;
  }

  /** Mark the sounds that need more, go to the first, and return what to tell the subject. */
  complain() {
    const unheard = this.#unheard();
    const buttons = (unheard.length ? unheard : this.#short()).flatMap((key) => this.#buttons.get(key) ?? []);
    buttons.forEach((button) => button.classList.add("missing"));
    buttons[0].focus();
    const sounds = buttons.map((button) => button.textContent).join(", ");
    return say(unheard.length ? "unheard" : "listen_longer", { sounds });
  }

  #unheard() {
    const judged = this.#trial.keys.filter((_, index) => !this.#sliders.plays[index]);
    return this.#referenceHeard ? judged : ["reference", ...judged];
  }

  #short() {
    const { keys, listening } = this.#trial;
    const needed = (/** @type {string} */ key) => Math.min(listening, this.#lengths.get(key) ?? Infinity) - SLACK_S;
    return keys.filter((key, index) => (this.#sliders.listened?.[index] ?? 0) < needed(key));
  }
}
