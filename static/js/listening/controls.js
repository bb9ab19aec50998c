/** A trial's controls, whatever its method: sliders or choices, each tied to one of the scores. */

import { Choice } from "./choice.js";
import { say } from "./messages.js";
import { Slider } from "./slider.js";

export class Controls {
  #scores;
  /** In the order of the page. */
  #all;

  /**
   * @param {HTMLElement} desk
   * @param {(number | null)[]} scores Changed in place.
   * @param {() => void} onChange
   */
  constructor(desk, scores, onChange) {
    this.#scores = scores;
    // In BS.1116 one sound is the reference, so grading one down gives the other the top grade.
    const exclusive = desk.querySelector("[data-exclusive]") !== null;
    const roots = /** @type {NodeListOf<HTMLElement>} */ (desk.querySelectorAll("[data-control]"));
    this.#all = [...roots].map((root) => {
      const index = Number(root.dataset.control);
      const control = new (root.matches(".slider") ? Slider : Choice)(root, (score) => {
        if (exclusive && control instanceof Slider && score < control.top) scores.fill(control.top);
        scores[index] = score;
        this.#show(exclusive ? undefined : index);
        onChange();
      });
      return { control, index };
    });
    this.#show();
  }

  get complete() {
    return !this.#scores.includes(null);
  }

  get sliding() {
    return this.#all[0].control instanceof Slider;
  }

  /** Let only this sound's slider move. @param {string | null} key */
  activate(key) {
    for (const { control } of this.#all) if (control instanceof Slider) control.activate(control.key === key);
  }

  /** Go to what is to be answered about a sound, and say whether there is such a control. @param {string} key */
  focus(key) {
    const own = this.#all.filter(({ control }) => (control.key ?? key) === key);
    const { control } = own.find(({ index }) => this.#scores[index] === null) ?? own[0] ?? {};
    control?.focus();
    return Boolean(control);
  }

  /** Answer the first open choice by a digit, or else the one that has the focus. @param {number} digit */
  choose(digit) {
    const open = this.#all.find(({ index }) => this.#scores[index] === null);
    const { control } = open ?? this.#all.find((each) => each.control instanceof Choice && each.control.focused) ?? this.#all[0];
    if (control instanceof Choice) control.choose(digit);
  }

  /** Mark what is unanswered, go to it, and return what to tell the subject. */
  complain() {
    const missing = this.#all.filter(({ index }) => this.#scores[index] === null).map(({ control }) => control);
    missing.forEach((control) => control.markMissing());
    const [first] = missing;
    (first instanceof Slider ? first.button : first).focus();
    return this.sliding ? say("missing", { numbers: missing.map(({ key }) => key).join(", ") }) : say("unanswered");
  }

  /** @param {number} [only] */
  #show(only) {
    for (const { control, index } of this.#all) if ((only ?? index) === index) control.show(this.#scores[index]);
  }
}
