"""In Chromium: how soon the next trial can be played, and the tab's memory over 40 trials.

python -m benchmarks.browser [--seconds 10]

The time runs from the click on Next, through the save and the new page, until every sound is decoded.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.load_subject import write_study
from benchmarks.timing import hardware
from harness.chromium import QUIET, chromium_path
from harness.servers import Server
from harness.sitting import rate, to_first_trial

TARGET_MS = 300
LISTENING_MS = 800
SCORES = [100, 90, 80, 70, 60, 50, 40, 30, 20, 10]
STOPWATCH = """
addEventListener("click", () => sessionStorage.setItem("clicked", Date.now()), true);
new MutationObserver(() => {
  if (!document.querySelector("#desk[aria-busy=false]")) return;
  window.playableAfter = Date.now() - sessionStorage.getItem("clicked");
}).observe(document, { subtree: true, attributeFilter: ["aria-busy"] });
"""


def tab_mb() -> float:
    """What the browser's renderers hold by themselves. It includes garbage that is not yet collected."""
    renderers = [
        each
        for each in psutil.Process().children(recursive=True)
        if "--type=renderer" in " ".join(each.cmdline())
    ]
    return sum(each.memory_full_info().uss for each in renderers) / 1e6


def sit(page: Page, link: str) -> tuple[list[float], list[float]]:
    """The wait after each trial but the last, and the memory at the end of each."""
    waits: list[float] = []
    memory = []
    page.add_init_script(STOPWATCH)
    to_first_trial(page, link)
    while True:
        rate(page, SCORES)
        page.wait_for_timeout(LISTENING_MS)
        memory.append(tab_mb())
        if len(memory) in (5, 40):
            page.wait_for_timeout(LISTENING_MS)
            page.request_gc()
            page.wait_for_timeout(LISTENING_MS)
            print(f"Trial {len(memory)}, after collecting garbage: {tab_mb():.0f} MB")
        with page.expect_navigation():
            page.click("#next")
        if page.url.endswith("thanks"):
            return waits, memory
        page.wait_for_timeout(2 * TARGET_MS)  # Polling the page would compete with it.
        page.locator("#desk[aria-busy=false]").wait_for()  # A handle to the element would keep it alive.
        waits.append(page.evaluate("playableAfter"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="the length of the sounds")
    seconds = parser.parse_args().seconds
    print(hardware())
    with tempfile.TemporaryDirectory(prefix="mushra-browser-") as scratch, sync_playwright() as playwright:
        root = Path(scratch)
        folder = write_study(root / "study", items=20, seconds=seconds)
        (folder / "study.yaml").write_text("tasks: [overall]\nrepeats: 20\n", encoding="utf-8")
        with Server(root / "data", folder) as server:
            # A profile on disk, with the caches that a subject's browser has.
            context = playwright.chromium.launch_persistent_context(
                root / "profile",
                executable_path=chromium_path(),
                args=QUIET,
                ignore_default_args=["--disable-back-forward-cache"],
            )
            waits, memory = sit(context.pages[0], server.link)
            context.close()
    median, p95, most = np.percentile(waits, [50, 95, 100])
    verdict = "reached" if p95 <= TARGET_MS else "MISSED"
    print(f"Playable after: median {median:.0f}, 95% {p95:.0f}, most {most:.0f} ms ({verdict})")
    for first in range(0, len(memory), 10):
        part = memory[first : first + 10]
        print(f"Trials {first + 1} to {first + 10}: median {np.median(part):.0f} MB, most {max(part):.0f} MB")


if __name__ == "__main__":
    main()
