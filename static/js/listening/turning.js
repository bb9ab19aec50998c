/** Going from trial to trial inside one document, so that sounds decoded ahead are still there. */

const TIMEOUT_MS = 10000;
/** The parts of the page that differ from one trial to another. */
const PARTS = ["#trial", "main", ".masthead .count", ".masthead progress", "#guidance-dialog"];

/** After an upgrade of the server, the scripts have other addresses. @param {Document} page */
const scripts = (page) => [...page.querySelectorAll("script[src]")].map((each) => each.getAttribute("src")).join();

let shown = location.pathname;
addEventListener("popstate", () => location.pathname !== shown && location.reload());

/**
 * Show the trial at `url` and return true, or leave any other page to the browser.
 * @param {string} url
 */
export async function turnTo(url) {
  try {
    const response = url.includes("-trial-") ? await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) }) : null;
    const page = new DOMParser().parseFromString(response?.ok ? await response.text() : "", "text/html");
    if (response && scripts(page) === scripts(document)) {
      page.querySelector("noscript")?.remove();
      for (const part of PARTS) document.querySelector(part)?.replaceWith(page.querySelector(part) ?? "");
      history.pushState(null, "", response.url);
      [shown, document.title] = [location.pathname, page.title];
      document.querySelector("main")?.focus({ preventScroll: true });
      scrollTo(0, 0);
      return true;
    }
  } catch {
    // The browser tries once more.
  }
  location.assign(url);
  return false;
}
