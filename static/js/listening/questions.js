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
    sliders.answers = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, plain(form, name, String(value))]));
    onChange();
  });
  // The browser takes mere spaces for an answer, and the server does not.
  form.addEventListener("change", ({ target }) => {
    const typed = target instanceof HTMLTextAreaElement || (target instanceof HTMLInputElement && target.type === "text");
    if (typed && !target.value.trim()) target.value = "";
  });
}

/**
 * An answer as the server takes it: a number in plain digits, and text without half of a surrogate pair.
 * @param {HTMLFormElement} form
 * @param {string} name
 * @param {string} value
 */
function plain(form, name, value) {
  const field = form.elements.namedItem(name);
  const isNumber = value && field instanceof HTMLInputElement && field.type === "number";
  return isNumber ? String(field.valueAsNumber) : value.replace(/\p{Surrogate}/gu, "");
}
