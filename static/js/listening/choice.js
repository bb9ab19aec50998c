/** One answer among several: a category, a preference, or which sound X is. */

export class Choice {
  #root;
  #options;

  /**
   * @param {HTMLElement} root
   * @param {(score: number) => void} onRate
   */
  constructor(root, onRate) {
    this.#root = root;
    this.#options = [...root.querySelectorAll("input")];
    /** The sound that it judges, unless it compares them all. */
    this.key = root.dataset.for;
    for (const option of this.#options) option.addEventListener("change", () => onRate(Number(option.value)));
  }

  /** @param {number | null} score */
  show(score) {
    for (const option of this.#options) option.checked = Number(option.value) === score;
    this.#root.classList.remove("missing");
  }

  /** Choose the category that shows this digit, or that is in this place if they show none. @param {number} digit */
  choose(digit) {
    const shown = this.#options.map((option) => option.parentElement?.querySelector("b")?.textContent);
    const option = this.#options[shown.some(Boolean) ? shown.indexOf(String(digit)) : digit - 1];
    option?.focus();
    option?.click();
  }

  get focused() {
    return this.#root.contains(document.activeElement);
  }

  focus() {
    (this.#options.find((option) => option.checked) ?? this.#options[0]).focus();
  }

  markMissing() {
    this.#root.classList.add("missing");
  }
}
