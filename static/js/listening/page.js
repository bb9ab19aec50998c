/** What every page of the test does: open the guidelines, and send forms without leaving while the server is away. */

import { forget } from "../audio/store.js";
import { find, pauseAudio } from "../dom.js";
import { retryUntilDone } from "../network.js";
import { say, warn } from "./messages.js";

const guidelines = find(document, "#guidelines", HTMLDialogElement);
find(document, "[data-opens=guidelines]", HTMLElement).addEventListener("click", () => guidelines.showModal());
guidelines.addEventListener("close", () => pauseAudio(guidelines));

/**
 * Sending a form twice does no more than sending it once.
 * @param {HTMLFormElement} form
 * @returns {Promise<string>} Where to go, or "page" if the answer is a page.
 */
async function send(form) {
  const response = await fetch(form.action, {
    method: "POST",
    headers: { "X-Form": "script" },
    body: new URLSearchParams(/** @type {any} */ (new FormData(form))),
    signal: AbortSignal.timeout(15000),
  });
  // Only our own server's word counts: a proxy or a hotel's sign-in page may answer in its place.
  const next = response.headers.get("X-Next");
  if (next === null) throw new Error(`Status ${response.status}`);
  return next;
}

// A form sent into a dead network would end on the browser's error page, with the answers out of sight.
let sending = false;
document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.method !== "post") return;
  event.preventDefault();
  if (sending) return;
  sending = true;
  const next = await retryUntilDone(() => send(form), () => warn(say("offline")));
  warn();
  sending = false;
  if (next === "page") form.submit();
  else location.assign(next);
});

// At the end of a test its sounds are deleted from the browser.
const over = document.querySelector("[data-forget]")?.getAttribute("data-forget");
if (over) forget(over);

// Safari has upright sliders only from 17.4, and WebKitGTK has none.
const probe = Object.assign(document.body.appendChild(document.createElement("input")), { type: "range" });
probe.style.cssText = "all: revert; position: absolute; writing-mode: vertical-lr";
document.documentElement.classList.toggle("turned-sliders", probe.offsetWidth > probe.offsetHeight);
probe.remove();

// The headphone check's rounds, and the sounds in texts, play one at a time.
document.addEventListener("play", (event) => pauseAudio(document, event.target), true);

// A page that comes back from the browser's history cache no longer shows what is stored.
addEventListener("pageshow", (event) => event.persisted && location.reload());
