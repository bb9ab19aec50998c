"""BeaqleJS's results: a file for each subject, which lists the trials and then the subject's own entries."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from mushra_app.errors import MushraError
from mushra_app.formats import cells
from mushra_app.formats.sheet import Sheet, sheet_of_records

FORMAT = "BeaqleJS"
_ORDER = re.compile(r"A=(.+), B=(.+)")


def is_results(document: Any) -> bool:
    if not isinstance(document, list):
        return False
    entries = [entry for entry in document if isinstance(entry, dict)]
    return any(
        (
            "TestID" in entry
            and (len(entry) == 1 or isinstance(entry.get("rating"), dict) or "Preference" in entry)
        )
        or (entry and all(key.startswith("User") for key in entry))
        for entry in entries
    ) or (bool(document) and all(isinstance(entry, bool) for entry in document))


def sheet_of(files: Mapping[Path, list[Any]], origin: str) -> Sheet:
    """The ratings of MUSHRA, ABX or preference tests. A subject is named after their file."""
    records, places = [], []
    stems = [path.stem for path in files]
    for path, entries in files.items():
        last = entries[-1] if isinstance(entries[-1], dict) and "TestID" not in entries[-1] else {}
        subject = path.stem if stems.count(path.stem) == 1 else path.name
        about = {"subject": subject} | {key: value for key, value in last.items() if key.startswith("User")}
        for number, entry in enumerate(entries, 1):
            for record in _ratings(entry, number):
                records.append(about | record)
                places.append(f"{path.name}, entry {number}" if len(files) > 1 else f"entry {number}")
    if not records:
        raise MushraError(f"{origin} holds no ratings. Give the files that BeaqleJS's web service wrote.")
    several = len({record["method"] for record in records}) > 1
    for record in records if several else ():
        record["task"] = record["method"]
    sheet = sheet_of_records(origin, records, places)
    sheet.format = FORMAT
    return sheet


def _ratings(entry: Any, number: int) -> Iterator[dict[str, Any]]:
    """A trial that the subject was not given has only its id, and no rating."""
    if isinstance(entry, bool):  # An ABX test keeps nothing else, not even the trial's id.
        yield {
            "method": "abx",
            "item": f"test{number}",
            "condition": "A",
            "versus": "B",
            "x": "",
            "score": int(entry),
        }
    if not isinstance(entry, dict) or "TestID" not in entry:
        return
    milliseconds = cells.number(cells.text_of(entry.get("Runtime")))
    trial = {"item": entry["TestID"], "trial_seconds": milliseconds / 1000 if milliseconds else None}
    if isinstance(entry.get("rating"), dict):
        for condition, score in entry["rating"].items():
            yield trial | {"method": "mushra", "condition": condition, "score": score}
    elif order := _ORDER.fullmatch(str(entry.get("PresentationOrder"))):
        # The preference is the button that was chosen, and the order says which file each button played.
        score = {"A": 1, "B": -1}.get(str(entry.get("Preference")))
        yield trial | {"method": "pair", "condition": order[1], "versus": order[2], "score": score}
