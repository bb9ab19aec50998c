"""In Chromium on a slow line: the wait for the first sound, and the download of a whole test.

python -m benchmarks.slow_line [--bits 16|24] [--study FOLDER]

A wait runs from asking for the page until a sound plays, with nothing fetched ahead. The download is
counted between the server and the browser, with every page and header, and is not throttled.
"""

import argparse
import re
import tempfile
import time
from pathlib import Path

from playwright.sync_api import BrowserContext, Page, sync_playwright

from benchmarks.load_subject import write_study
from benchmarks.timing import hardware
from harness.chromium import QUIET, chromium_path
from harness.relay import relay
from harness.servers import Server
from harness.sitting import press, rate, ready

LINE = {"offline": False, "latency": 40, "downloadThroughput": 5e6 / 8, "uploadThroughput": 1e6 / 8}


def consent(page: Page, link: str) -> str:
    """Returns what the welcome page says of the download."""
    page.goto(link)
    stated = re.findall(r"\d+ MB", page.inner_text("main"))[0]
    press(page, "Start")
    page.get_by_role("checkbox").check()
    press(page, "Continue")
    return stated


def wait_for_sound(context: BrowserContext, link: str, step: str, key: str) -> float:
    """A new subject is moved on to `step` without any page being shown, and then opens it."""
    page = context.new_page()
    consent(page, link)
    url = page.url
    page.goto("about:blank")
    while not url.endswith(step):
        url = context.request.post(url).url
    session = context.new_cdp_session(page)
    session.send("Network.enable")
    session.send("Network.emulateNetworkConditions", LINE)
    start = time.perf_counter()
    page.goto(url)
    page.click(f"[data-sound='{key}']")
    page.wait_for_selector(f"[data-sound='{key}'][aria-pressed=true]", timeout=120_000)
    return time.perf_counter() - start


def download(context: BrowserContext, server: Server) -> str:
    page = context.new_page()
    with relay(server.port) as line:
        stated = consent(page, server.link.replace(server.url, line.url))
        while not page.url.endswith("thanks"):
            if "-trial-" in page.url:
                rate(ready(page), [100] * page.locator(".slider").count())
            with page.expect_navigation():
                page.click("main .primary >> nth=0")
        sounds = re.findall(rb"GET (\S+/sounds/\S+)", b"".join(line.asked))
        counts = f"{len(sounds)} requests for {len(set(sounds))} sounds"
        return f"{sum(line.sent) / 1e6:.1f} MB in {counts}; the welcome page said {stated}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bits", type=int, choices=(16, 24), default=16)
    parser.add_argument("--study", type=Path, help="a MUSHRA study of your own, with no questions")
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory(prefix="mushra-line-") as scratch, sync_playwright() as playwright:
        root, launch = Path(scratch), {"executable_path": chromium_path(), "args": QUIET}
        folder = options.study or write_study(root / "study", systems=4, bits=options.bits)
        with Server(root / "data", folder) as server:
            browser = playwright.chromium.launch(**launch)
            for step, key in (("volume", "reference"), ("trial-1", "reference"), ("trial-1", "8")):
                with browser.new_context() as context:
                    seconds = wait_for_sound(context, server.link, step, key)
                print(f"At 5 Mbit/s, {step} plays sound {key} after {seconds:.1f} s")
            with browser.new_context() as context:
                print(f"The whole test in a private window: {download(context, server)}")
            with playwright.chromium.launch_persistent_context(root / "profile", **launch) as context:
                print(f"With a profile on disk: {download(context, server)}")


if __name__ == "__main__":
    main()
