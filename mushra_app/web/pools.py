"""Threads for each kind of request, so that a save never queues behind sounds, drafts or the console."""

from typing import Any

from waitress.task import ThreadedTaskDispatcher

_THREADS = {"saves": 2, "drafts": 1, "files": 2, "pages": 4}


def _lane(path: str) -> str:
    if path.endswith("/ratings"):
        return "saves"
    if path.endswith("/draft"):
        return "drafts"
    return "files" if "/static/" in path or ("/s/" in path and "/sounds/" in path) else "pages"


class RequestPools:
    """Stands in for waitress's one pool of threads."""

    def __init__(self) -> None:
        self._pools = {lane: ThreadedTaskDispatcher() for lane in _THREADS}
        for lane, pool in self._pools.items():
            pool.set_thread_count(_THREADS[lane])

    def add_task(self, channel: Any) -> None:
        path = getattr(channel.requests[0], "path", "")  # A malformed request has none.
        self._pools[_lane(path)].add_task(channel)

    def shutdown(self) -> None:
        for pool in self._pools.values():
            pool.shutdown()
