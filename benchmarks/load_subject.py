"""A simulated subject, who sends what the pages' scripts would, and the study that they rate."""

import asyncio
import json
import random
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.load_browser import Browser, Tally
from harness.servers import exported
from harness.studies import make_study
from harness.subjects import embedded
from mushra_app.resources import STATIC

TRIAL_S = (30, 60)
PAGE_S = (1, 3)
_OUTBOX = (STATIC / "js" / "listening" / "outbox.js").read_text(encoding="utf-8")
DRAFT_S = int(re.findall(r"DRAFT_DELAY_MS = (\d+)", _OUTBOX)[0]) / 1000
"""Between the drafts of a subject who never stops changing something."""

Saved = dict[tuple[str, str], list[int]]


def write_study(
    folder: Path, *, items: int = 10, systems: int = 6, seconds: float = 10, bits: int = 24
) -> Path:
    """Four tasks. Beside the systems a trial has four more sounds to rate, and two open ones."""
    audio = {"seconds": seconds, "rate": 44100, "channels": 2}
    return make_study(folder, items=items, systems=systems, settings=f"bits: {bits}\n", **audio)


@dataclass
class Crowd:
    """What the subjects of one run share. At `pace` 2 every pause is half as long."""

    ports: Iterator[int]
    link: str
    pace: float = 1
    tally: Tally = field(default_factory=Tally)
    saved: Saved = field(default_factory=dict)
    dropouts: int = 0
    """How many more lines will drop in the middle of a request, one in each first draft until then."""
    stopping: bool = False
    arrival_requests: int = 0
    """The most that one subject made before they began to rate."""

    async def pause(self, seconds: float) -> None:
        await asyncio.sleep(seconds / self.pace)


async def sit(crowd: Crowd, seed: int, *, downloads: bool = True, trials: int = 10**6) -> None:
    """Take the test until `crowd` stops. With `downloads` every task is like the first: nothing is cached."""
    browser, rng = Browser(crowd.ports, crowd.tally), random.Random(seed)
    try:
        await browser.open(crowd.link, kind="welcome")
        path, page = await browser.open(f"{crowd.link}consent")
        token = re.findall(r'name="token" value="(\w+)"', page)[0]
        path, page = await browser.open(path, f"agree=on&token={token}", kind="enrolment")
        while trials and not crowd.stopping and not path.endswith("thanks"):
            if "-trial-" in path:
                await _rate(crowd, browser, rng, page, downloads)
                path, page = await browser.open(
                    re.findall(r'id="next".*?data-url="(.+?)"', page)[0], kind="trial"
                )
                trials -= 1
            else:
                if path.endswith("break"):
                    browser.cache = {each for each in browser.cache if "/sounds/" not in each}
                await asyncio.gather(
                    _download(browser, _offered(page) if downloads else []), crowd.pause(rng.uniform(*PAGE_S))
                )
                path, page = await browser.open(path, "go=on", kind="step")
    finally:
        browser.close()


def _offered(page: str) -> list[str]:
    """What a page that is no trial fetches unasked: its first row of sounds, and the next trial's."""
    rows = [json.loads(each)["urls"].values() for each in re.findall(r"data-playlist='(.*?)'", page)[:1]]
    return [
        url for urls in (*rows, embedded(page, "upcoming") if 'id="upcoming"' in page else ()) for url in urls
    ]


async def _download(browser: Browser, urls: list[str]) -> None:
    for url in urls:
        await browser.fetch_all("sound", [url])


async def _rate(crowd: Crowd, browser: Browser, rng: random.Random, page: str, downloads: bool) -> None:
    trial = embedded(page, "trial")
    if downloads:
        await _download(browser, [*trial["playlist"]["urls"].values(), *trial["upcoming"]])
    if trial["url"].endswith("part1-trial-1"):
        crowd.arrival_requests = max(crowd.arrival_requests, browser.requests)
    count, seconds = len(trial["sliders"]["scores"]), rng.uniform(*TRIAL_S)
    body = {"base": 0, "writer": "load", "plays": [1] * count, "seconds": seconds}
    left_s, sequence, kind = seconds, 0, "draft"
    while kind == "draft":
        pause_s = min(left_s, max(DRAFT_S, browser.draft_s))
        left_s, sequence = left_s - pause_s, sequence + 1
        await crowd.pause(pause_s)
        if crowd.stopping:
            return
        scores = [rng.randint(0, 100) for _ in range(count)]
        kind, route = ("draft", "draft") if left_s else ("save", "ratings")
        sent = json.dumps(body | {"sequence": sequence, "scores": scores})
        if sequence == 1 and crowd.dropouts:
            crowd.dropouts -= 1
            await browser.break_off(f"{trial['url']}/{route}", sent)
        reply = await browser.request(kind, "PUT", f"{trial['url']}/{route}", sent)
    if json.loads(reply.text)["saved"]:
        subject, step = trial["url"].split("/")[-2:]
        crowd.saved[subject, step] = scores


def wrong_trials(data: Path, saved: Saved) -> int:
    """How many trials differ between the export and what subjects were told was saved."""
    parts = {"overall": 1, "target": 2, "interference": 3, "artifacts": 4}
    stored: Saved = {}
    for row in exported(data, "study"):
        step = f"part{parts[row['task']]}-trial-{row['trial']}"
        stored.setdefault((row["subject"], step), []).append(int(row["score"]))
    return sum(stored.get(trial) != saved.get(trial) for trial in stored.keys() | saved.keys())
