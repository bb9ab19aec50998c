"""The operation behind `mushra export`. Importing this is quick."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from mushra_app.options import option

if TYPE_CHECKING:
    from mushra_app.formats.export import Exported


@dataclass(frozen=True)
class ExportOptions:
    style: str | None = option(
        "--style",
        "Columns",
        "Write the .csv or .xlsx in webMUSHRA's columns.",
        choices={"webmushra": "webMUSHRA's"},
    )


def export(study: str, out: Path, options: ExportOptions, *, data_dir: Path) -> "Exported":
    """Write a stored study's ratings in the format that the name of `out` ends with."""
    from mushra_app.formats.export import export_study
    from mushra_app.storage.snapshot import load_study

    return export_study(load_study(data_dir, study), out, style=options.style)
