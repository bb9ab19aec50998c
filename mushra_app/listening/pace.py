"""Asking a crowd to send drafts less often, so that the server's time goes to saves.

Nothing is at stake: the browser keeps every change, and sends its draft at once when the page is hidden.
"""

import time

HEADER = "X-Draft-Seconds"
DRAFTS_A_SECOND = 30
"""What all subjects together are asked to stay under."""
LONGEST_S = 120
_WINDOW_S = 60


class DraftPace:
    """Counts the subjects who wrote in the last minute or two. A restart forgets them, which does no harm."""

    def __init__(self) -> None:
        self._recent: set[str] = set()
        self._earlier, self._since = 0, time.monotonic()

    def seconds(self, subject: str) -> int:
        """Note the subject, and return the least time between one subject's drafts."""
        if (waited := time.monotonic() - self._since) > _WINDOW_S:
            self._earlier = len(self._recent) if waited < 2 * _WINDOW_S else 0
            self._recent, self._since = set(), time.monotonic()
        self._recent.add(subject)
        return min(max(self._earlier, len(self._recent)) // DRAFTS_A_SECOND, LONGEST_S)
