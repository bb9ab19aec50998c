/** A trial's page, for every method: joins the player, the controls and the outbox. */

import { showPlaying, soundButtons } from "../audio/buttons.js";
import { decodeAhead, openPlayer } from "../audio/loader.js";
import { attachTimeline } from "../audio/timeline.js";
import { showWaveform } from "../audio/waveform.js";
import { embedded, find } from "../dom.js";
import { Controls } from "./controls.js";
import { Hearing } from "./hearing.js";
import { loadingReports, say, tell, warn } from "./messages.js";
import { Outbox } from "./outbox.js";
import { attachQuestions } from "./questions.js";
import { listenForKeys } from "./shortcuts.js";
import { turnTo } from "./turning.js";

/** Bring the trial that the page shows to life, until the subject leaves it. */
function run() {
  const left = new AbortController();
  const { signal } = left;
  const trial = embedded("trial");
  const outbox = new Outbox(trial.url, trial.sliders, signal);
  const { sliders } = outbox;
  const desk = find(document, "#desk", HTMLElement);
  const status = find(document, "#status", HTMLElement);
  const next = find(document, "#next", HTMLButtonElement);
  const questions = /** @type {HTMLFormElement | null} */ (document.querySelector("#questions"));
  const reminder = /** @type {HTMLDialogElement | null} */ (document.querySelector("#reminder"));

  let leaving = false;
  /** A saved trial has been changed. The browser's own buttons would leave its old ratings standing. */
  let revised = false;
  addEventListener("beforeunload", (event) => revised && event.preventDefault(), { signal });

  function answered() {
    hearing.count();
    outbox.changed();
    revised = sliders.base > 0;
    if (!leaving) warn();
  }

  const { loop, restart_on_switch: restart } = trial.player;
  const player = openPlayer(trial.playlist, { ...loadingReports(status), loop, restart, signal });
  const controls = new Controls(desk, sliders.scores, answered);
  const hearing = new Hearing(desk, player, trial, sliders, () => signal.aborted || outbox.changed());
  if (questions) attachQuestions(questions, sliders, answered);

  /**
   * Store the trial, and only then go on. A trial that has never been saved stays a draft unless `finish`.
   * @param {string} url
   * @param {boolean} finish
   */
  async function leave(url, finish) {
    if (leaving) return;
    const rated = finish || sliders.base > 0;
    // A saved trial is not left half changed, since its old answer would stand.
    if (!finish && revised && !check()) return;
    leaving = true;
    tell(status, say("saving"));
    hearing.count();
    const complete = controls.complete && (!questions || questions.checkValidity());
    const reply = await outbox.deliver(rated && complete ? "ratings" : "draft", () => warn(say("unsaved")));
    warn(reply.message);
    tell(status, reply.message ? "" : say("saved"));
    leaving = false;
    if (reply.message) return;
    revised = false;
    left.abort();
    find(document, "main", HTMLElement).inert = true;
    if (await turnTo(url)) run();
  }

  /** Say what is still to do, if anything. An unset slider already tells that its sound is unheard. */
  function check() {
    hearing.count();
    const lacking = (controls.sliding ? [controls, hearing] : [hearing, controls]).find((part) => !part.complete);
    if (lacking) warn(lacking.complain());
    return !lacking && (!questions || questions.reportValidity());
  }

  const goOn = () => leave(String(next.dataset.url), true);
  next.addEventListener("click", () => {
    if (!check()) return;
    if (reminder && !sliders.scores.includes(Number(reminder.dataset.top))) reminder.showModal();
    else goOn();
  });
  reminder?.querySelector("[value=keep]")?.addEventListener("click", goOn);
  desk.addEventListener("keydown", (event) => {
    const onChoice = /** @type {Element} */ (event.target).matches("input[type=radio]");
    if (event.key === "Enter" && onChoice && !event.repeat) next.click();
  });
  for (const link of /** @type {NodeListOf<HTMLAnchorElement>} */ (document.querySelectorAll("a[data-leaves]"))) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      leave(link.href, false);
    });
  }

  const toggle = /** @type {HTMLElement | null} */ (desk.querySelector("#toggle"));
  player.addEventListener("change", () => {
    outbox.wait(player.waiting);
    // A sound that does not loop is soon over, and is rated after that.
    const heard = !loop && !player.awaited && sliders.plays[trial.keys.indexOf(player.current)] > 0;
    controls.activate(player.playing || heard ? player.current : null);
    if (toggle) toggle.textContent = String(player.playing ? toggle.dataset.pause : toggle.dataset.play);
  });
  outbox.wait(player.waiting);
  showPlaying(desk, player);
  showTimeline(desk, player, trial.player.waveform, signal);
  toggle?.addEventListener("click", () => player.toggle());
  for (const button of soundButtons(desk)) button.addEventListener("click", () => player.toggle(button.dataset.sound));
  listenForKeys({
    signal,
    keys: () => trial.keys,
    current: () => player.awaited ?? (player.playing || player.heard(player.current) ? player.current : ""),
    toggle: () => player.toggle(),
    choose: trial.keys.length === 1 && !controls.sliding ? (digit) => controls.choose(digit) : undefined,
    play(key) {
      const button = soundButtons(desk).find((each) => each.dataset.sound === key);
      if (!button) return;
      player.play(key);
      if (!controls.focus(key)) button.focus();
    },
  });
  player.loaded.then(() => {
    if (signal.aborted) return;
    desk.setAttribute("aria-busy", "false");
    if (!leaving) tell(status, say("ready"));
    decodeAhead(trial.upcoming, signal);
  });
}

/**
 * @param {HTMLElement} desk
 * @param {import("../audio/player.js").Player} player
 * @param {boolean} waveform Draws the reference, or the first sound if there is none.
 * @param {AbortSignal} signal
 */
async function showTimeline(desk, player, waveform, signal) {
  const timeline = /** @type {HTMLElement | null} */ (desk.querySelector("#timeline"));
  if (!timeline) return;
  attachTimeline(timeline, player, null, signal);
  if (!waveform) return;
  const drawn = await player.arrival(player.keys.includes("reference") ? "reference" : player.keys[0]);
  if (!signal.aborted) showWaveform(find(timeline, "canvas", HTMLCanvasElement), drawn, signal);
}

run();
