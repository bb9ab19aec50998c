/** The questions after a trial, whose answers are kept and sent with its scores. */

/**
 * Fill the form from `sliders.answers`, and keep that up to date.
 * @param {HTMLFormElement} form
 * @param {import("./outbox.js").Sliders} sliders
 * @param {() => void} onChange
 */
export function attachQuestions(form, sliders, onChange) {
  for (const [name, value] of Object.entries(sliders.answers ?? {})) {
    const field = /** @type {HTMLInputElement | RadioNodeList | null} */ (form.elements.namedItem(name));
    if (field instanceof HTMLInputElement && field.type === "radio") field.checked = field.value === value;
    else if (field) field.value = value;
  }
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", () => {
    // Half of a surrogate pair is no text, and the server would refuse the whole trial.
    const fields = [...new FormData(form)].map(([name, value]) => [name, String(value).replace(/\p{Surrogate}/gu, "")]);
    sliders.answers = Object.fromEntries(fields);
    onChange();
  });
  // The browser takes mere spaces for an answer, and the server does not.
  form.addEventListener("change", ({ target }) => {
    const typed = target instanceof HTMLTextAreaElement || (target instanceof HTMLInputElement && target.type === "text");
    if (typed && !target.value.trim()) target.value = "";
  });
}
