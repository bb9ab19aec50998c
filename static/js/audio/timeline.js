/** Seeking and looping, by pointer on the waveform or by the fields beside it. See templates/timeline.html. */

import { find } from "../dom.js";
import { MIN_LOOP_S } from "./player.js";
import { showWaveform } from "./waveform.js";

const DRAG_PX = 8;

/**
 * @param {HTMLElement} root
 * @param {import("./player.js").Player} player
 * @param {AudioBuffer | null} shown The sound whose waveform is drawn, if any.
 * @param {AbortSignal} [signal] Lets go of the sound.
 */
export function attachTimeline(root, player, shown, signal) {
  const wave = find(root, ".waveform", HTMLElement);
  const playhead = find(root, ".playhead", HTMLElement);
  const [position, start, end] = ["position", "start", "end"].map((role) =>
    find(root, `[data-role=${role}]`, HTMLInputElement),
  );
  const percent = (/** @type {number} */ seconds) => `${(100 * seconds) / (player.duration || 1)}%`;
  const rounded = (/** @type {number} */ seconds) => String(Number(seconds.toFixed(2)));
  let animation = 0;
  let typing = false;

  function shade(/** @type {number[]} */ [from, to]) {
    find(root, ".before", HTMLElement).style.width = percent(from);
    find(root, ".after", HTMLElement).style.width = percent(player.duration - to);
  }

  function movePlayhead() {
    playhead.style.transform = `translateX(${percent(player.position)})`;
    // A screen reader would read out every change of the focused control.
    if (document.activeElement !== position) position.value = String(player.position);
    cancelAnimationFrame(animation);
    if (player.playing) animation = requestAnimationFrame(movePlayhead);
  }

  function show() {
    position.max = start.max = end.max = rounded(player.duration);
    shade(player.loop);
    // A sound that arrives must not undo what is being typed.
    if (!typing) [start.value, end.value] = player.loop.map(rounded);
    movePlayhead();
  }

  /** A place outside the loop is asked for because it is to be heard, so the loop gives way. */
  function seek(/** @type {number} */ seconds) {
    const [from, to] = player.loop;
    if (seconds < from || seconds > to) player.setLoop(0, player.duration);
    player.seek(seconds);
  }

  for (const field of [start, end]) {
    field.addEventListener("input", () => (typing = true));
    for (const done of ["change", "blur"]) field.addEventListener(done, () => (typing = false));
  }
  position.addEventListener("input", () => seek(position.valueAsNumber));
  start.addEventListener("change", () => player.setLoop(start.valueAsNumber || 0, player.loop[1]));
  end.addEventListener("change", () => {
    const to = end.valueAsNumber || player.duration;
    player.setLoop(Math.min(player.loop[0], to - MIN_LOOP_S), to);
  });
  find(root, "[data-role=reset]", HTMLElement).addEventListener("click", () => player.setLoop(0, player.duration));

  /** @type {PointerEvent | null} */
  let down = null;
  const timeAt = (/** @type {PointerEvent} */ event) => {
    const box = wave.getBoundingClientRect();
    return player.duration * Math.min(1, Math.max(0, (event.clientX - box.left) / box.width));
  };
  const dragged = (/** @type {PointerEvent} */ event) =>
    down && !root.classList.contains("unlooped") && Math.abs(event.clientX - down.clientX) >= DRAG_PX
      ? [timeAt(down), timeAt(event)].sort((a, b) => a - b)
      : null;
  wave.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    down = event;
    wave.setPointerCapture(event.pointerId);
  });
  wave.addEventListener("pointermove", (event) => shade(dragged(event) ?? player.loop));
  wave.addEventListener("pointerup", (event) => {
    const region = dragged(event);
    if (region) player.setLoop(region[0], region[1]);
    else if (down) seek(timeAt(event));
    down = null;
  });
  wave.addEventListener("pointercancel", () => {
    down = null;
    show();
  });

  player.addEventListener("change", show);
  if (shown) showWaveform(find(root, "canvas", HTMLCanvasElement), shown, signal);
  show();
}
