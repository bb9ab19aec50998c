/** One sound's slider: unset until the subject moves it, and movable only while that sound plays. */

import { find } from "../dom.js";
import { say } from "./messages.js";

export class Slider {
  #root;
  #labels;
  #atPoints;
  #decimals;

  /**
   * @param {HTMLElement} root
   * @param {(score: number) => void} onRate
   */
  constructor(root, onRate) {
    const grading = /** @type {HTMLElement} */ (root.closest(".grading"));
    this.#root = root;
    this.#labels = [...grading.querySelectorAll(".scale li")].map((label) => String(label.textContent));
    this.#atPoints = grading.classList.contains("points");
    this.input = find(root, "input", HTMLInputElement);
    this.#decimals = Math.max(...[this.input.step, this.input.min].map((text) => text.split(".")[1]?.length ?? 0));
    const button = (this.button = find(root, "button", HTMLButtonElement));
    /** The sound that it judges. */
    this.key = String(button.dataset.sound);
    this.top = Number(this.input.max);
    const rate = () => this.input.disabled || onRate(this.input.valueAsNumber);
    this.input.addEventListener("input", rate);
    // Choosing the very value at which an unset slider rests changes nothing, and so sends no `input`.
    this.input.addEventListener("click", rate);
    this.input.addEventListener("keydown", (event) => {
      if (root.classList.contains("unset") && /^(Arrow|Page|Home|End)/.test(event.key)) setTimeout(rate);
    });
    root.addEventListener("click", (event) => {
      if (this.input.disabled && !button.contains(/** @type {Node} */ (event.target))) button.click();
    });
  }

  /** @param {number | null} score */
  show(score) {
    const unset = score === null;
    const low = Number(this.input.min);
    const share = ((score ?? low) - low) / (this.top - low);
    const text = score?.toFixed(this.#decimals) ?? "–";
    this.#root.classList.toggle("unset", unset);
    this.#root.style.setProperty("--fill", `${100 * share}%`);
    find(this.#root, ".score", HTMLElement).textContent = text;
    if (unset) {
      this.input.setAttribute("aria-valuetext", say("unrated"));
      return;
    }
    const count = this.#labels.length;
    const band = this.#atPoints ? Math.round(share * (count - 1)) : Math.floor(share * count + 1e-9);
    this.input.value = String(score);
    this.input.setAttribute("aria-valuetext", `${text}, ${this.#labels[Math.min(count - 1, band)]}`);
    this.#root.classList.remove("missing");
    this.button.classList.remove("missing");
  }

  /** @param {boolean} active */
  activate(active) {
    // A disabled control drops the focus, and a keyboard user would have to start from the top.
    if (!active && document.activeElement === this.input) this.button.focus();
    this.input.disabled = !active;
    this.#root.classList.toggle("active", active);
  }

  focus() {
    (this.input.disabled ? this.button : this.input).focus();
  }

  markMissing() {
    this.#root.classList.add("missing");
    this.button.classList.add("missing");
  }
}
