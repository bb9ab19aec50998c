/** The keys that play sounds. */

/**
 * @typedef {object} Actions
 * @property {(key: string) => void} play
 * @property {() => void} toggle
 * @property {() => string} current
 * @property {() => string[]} keys The sounds that are judged: numbers, or letters.
 * @property {(digit: number) => void} [choose] What a digit does, if it is not to play a sound.
 * @property {AbortSignal} [signal] Ends the listening.
 */

const TYPED_INTO = "input[type=number], input[type=text], textarea";

/** @param {Actions} actions */
export function listenForKeys({ play, toggle, current, keys, choose, signal }) {
  let last = -1;
  document.addEventListener("keydown", (event) => {
    const target = /** @type {Element} */ (event.target);
    if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
    if (document.querySelector("dialog[open]") || target.matches(TYPED_INTO)) return;
    const judged = keys();
    if (judged.includes(current())) last = judged.indexOf(current());
    const next = judged[(last + 1) % judged.length];
    // By the key's place as well as its character: French keyboards need Shift for digits.
    const digit = /^Digit(\d)$/.exec(event.code)?.[1] ?? /^\d$/.exec(event.key)?.[0];
    const letter = event.key.toUpperCase();
    // BS.1116 calls its reference A.
    const named = { R: "reference", A: "reference", M: "mixture", N: next, S: next, P: judged.at(Math.max(last, 0) - 1) };
    const sound = digit
      ? judged[(Number(digit) || 10) - 1]
      : (judged.find((key) => key === letter) ?? named[/** @type {keyof typeof named} */ (letter)]);
    if (digit && choose) choose(Number(digit));
    else if (sound) play(sound);
    else if (event.key === " " && !target.matches("button, summary, input[type=radio], audio")) toggle();
    else return;
    event.preventDefault();
  }, { signal });
}
