/** The training and volume pages: rows of sounds, of which one row at a time is loaded. */

import { showPlaying, soundButtons } from "../audio/buttons.js";
import { addresses, openPlayer, prefetch } from "../audio/loader.js";
import { find } from "../dom.js";
import { loadingReports, tell } from "./messages.js";
import { listenForKeys } from "./shortcuts.js";

const rows = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-playlist]"))];
const playlistOf = (/** @type {HTMLElement} */ row) => JSON.parse(String(row.dataset.playlist));

/** @type {{row: HTMLElement, abort: AbortController, player: import("../audio/player.js").Player} | undefined} */
let active;

/** @param {HTMLElement} row @param {string} key */
function choose(row, key) {
  if (active?.row === row) {
    active.player.toggle(key);
    return;
  }
  if (active) {
    active.abort.abort();
    tell(find(active.row, ".loading", HTMLElement), "");
    soundButtons(active.row).forEach((button) => button.classList.remove("coming"));
  }
  const abort = new AbortController();
  const status = find(row, ".loading", HTMLElement);
  const { loop, restart_on_switch: restart } = JSON.parse(row.dataset.player ?? "{}");
  const player = openPlayer(playlistOf(row), { ...loadingReports(status), loop, restart, signal: abort.signal });
  active = { row, abort, player };
  showPlaying(row, player);
  player.play(key);
  player.loaded.then(() => {
    tell(status, "");
    const next = rows[rows.indexOf(row) + 1];
    if (next) prefetch(addresses(playlistOf(next)));
  });
}

for (const row of rows) {
  for (const button of soundButtons(row)) {
    button.addEventListener("click", () => choose(row, String(button.dataset.sound)));
  }
}

const focusedRow = () => rows.find((row) => row.contains(document.activeElement)) ?? active?.row ?? rows[0];
listenForKeys({
  keys: () => soundButtons(focusedRow()).map((button) => String(button.dataset.sound)).filter(Number),
  current: () => active?.player.awaited ?? active?.player.current ?? "",
  toggle: () => active?.player.toggle(),
  play(key) {
    const button = soundButtons(focusedRow()).find((each) => each.dataset.sound === key);
    button?.focus();
    if (button?.getAttribute("aria-pressed") === "false") button.click();
  },
});
prefetch(addresses(playlistOf(rows[0])));
