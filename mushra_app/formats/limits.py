"""How much a file may hold. Every limit is well above a study of a million ratings."""

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.files.zips import swells

MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 100_000_000
MAX_LINE_BYTES = 2**20
MAX_TABLE_BYTES = 2**30
MAX_WORKBOOK_BYTES = 2 * 2**30
MAX_MATRIX_CELLS = 50_000_000
MAX_ARCHIVE_BYTES = limits.MAX_UNPACKED_BYTES
"""The .zip file itself."""
HEADER_ROWS = 50


def require_at_most(
    limit: int, count: int, what: str, origin: object, remedy: str = "Split it into smaller files."
) -> None:
    if count > limit:
        raise MushraError(f"{origin} has more than {limit:,} {what}, which is the limit. {remedy}")


def require_plausible_expansion(packed: int, unpacked: int, origin: object) -> None:
    if swells(packed, unpacked):
        raise MushraError(
            f"{origin} would unpack to more than {limits.MAX_EXPANSION} times its size, which is the limit. "
            "Save the ratings as a plain CSV file."
        )
