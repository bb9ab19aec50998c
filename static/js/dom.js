/** Reading the page. */

/**
 * The element that the template is known to hold.
 * @template {Element} T
 * @param {ParentNode} root
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
export function find(root, selector, type) {
  const element = root.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`The page has no ${selector}`);
  return element;
}

/** The data of a `<script type="application/json">`. @param {string} id */
export function embedded(id) {
  return JSON.parse(find(document, `#${id}`, HTMLScriptElement).text);
}

/**
 * Pause the `<audio>` elements.
 * @param {ParentNode} root
 * @param {EventTarget | null} [except]
 */
export function pauseAudio(root, except) {
  for (const audio of root.querySelectorAll("audio")) if (audio !== except) audio.pause();
}
