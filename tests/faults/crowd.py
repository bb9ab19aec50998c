"""Subjects who rate as fast as they can in threads, and who try again as the page's script does."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tests.remote import DOWN, taker_at

PATIENCE_S = 240
MAX_SUBJECTS_A_THREAD = 200


def retry_while_down(attempt):
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        try:
            if result := attempt():
                return result
        except DOWN:
            pass
        time.sleep(0.1)
    raise AssertionError("The server did not come back.")


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def _sit(servers, ledger, stop, rng):
    def shown(taker):
        return taker.get(taker.home).response.status_code == 200

    def started(taker):
        return taker.consent().step == "guidelines" and taker

    taker = retry_while_down(lambda: started(taker_at(*servers)))
    while taker.step != "thanks" and not stop.is_set():
        if "trial" in taker.step:
            body = taker.body(taker.any_scores(rng))
            retry_while_down(lambda body=body: ledger.save(taker, body)["saved"])
            retry_while_down(lambda: shown(taker))
        else:
            retry_while_down(lambda: taker.post().response.status_code == 200)


@contextmanager
def crowd(ledger, *servers, size=4):
    """When the block ends, every save that was begun has been confirmed."""
    stop = threading.Event()

    def work(seed):
        rng = random.Random(seed)
        for _ in range(MAX_SUBJECTS_A_THREAD):
            if not stop.is_set():
                _sit(servers, ledger, stop, rng)

    with ThreadPoolExecutor(size) as pool:
        threads = [pool.submit(work, seed) for seed in range(size)]
        try:
            yield
        finally:
            stop.set()
    for thread in threads:
        thread.result()


def await_saves(ledger, count):
    goal = len(ledger.saved) + count
    wait_for(lambda: len(ledger.saved) >= goal)
