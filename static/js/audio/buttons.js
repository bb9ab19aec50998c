/** Buttons that play a sound each, and show which one is playing. */

/**
 * @param {ParentNode} root
 * @returns {HTMLButtonElement[]}
 */
export function soundButtons(root) {
  return [.../** @type {NodeListOf<HTMLButtonElement>} */ (root.querySelectorAll("button[data-sound]"))];
}

/**
 * Keep the buttons in step with the player: which one plays, which are still to come, and which is awaited.
 * @param {ParentNode} root
 * @param {import("./player.js").Player} player
 */
export function showPlaying(root, player) {
  const show = () => {
    for (const button of soundButtons(root)) {
      const key = String(button.dataset.sound);
      button.setAttribute("aria-pressed", String(player.playing && key === player.current));
      button.classList.toggle("coming", !player.has(key));
      button.classList.toggle("awaited", key === player.awaited);
    }
  };
  player.addEventListener("change", show);
  show();
}
