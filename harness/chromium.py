"""Finding and starting the browser."""

import os
import shutil

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


def chromium_path():
    """MUSHRA_CHROMIUM, or the system's browser, or else the one that Playwright installed."""
    # The headless shell is the same engine without windows, and opens a page in a fraction of the time.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return os.environ.get("MUSHRA_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
