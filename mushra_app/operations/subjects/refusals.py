"""Why a subject's request is not carried out."""

_STATUS = {
    "invalid": 400,
    "participant": 400,
    "closed": 403,
    "paused": 403,
    "full": 403,
    "personal": 403,
    "stranger": 403,
    "cookies": 403,
    "restarted": 403,
    "erased": 403,
    "preview": 403,
    "return_code": 403,
    "locked": 409,
    "early": 409,
    "conflict": 409,
    "busy": 429,
    "storage": 503,
}


class Refusal(Exception):
    """The subject reads the catalogue's `refusal_<reason>`. `details` go to the page's script."""

    def __init__(self, reason: str, **details: int) -> None:
        super().__init__(reason)
        self.reason = reason
        self.status = _STATUS[reason]
        self.details = details
