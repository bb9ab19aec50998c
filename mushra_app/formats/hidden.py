"""The hidden reference becomes `reference`, and each anchor gets a name that starts with `anchor`."""

from collections.abc import Sequence

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats.cells import column_key, tidy
from mushra_app.formats.naming import Naming
from mushra_app.formats.sheet import Sheet
from mushra_app.formats.webmushra.results import LOW_PASS
from mushra_app.studies.settings import REFERENCE

ANCHOR = "anchor"
_REFERENCES = (REFERENCE, "hiddenreference", "hiddenref", "ref", "orig", "original")


def hidden_names(sheet: Sheet, conditions: Sequence[str], naming: Naming, *, guess: bool) -> dict[str, str]:
    """The new name of each condition that needs one. Without `guess`, only the user's word counts."""
    renamed = _guessed(conditions, reference=not naming.reference) if guess else {}
    if naming.reference:
        renamed[_find(sheet, conditions, naming.reference, "--reference")] = REFERENCE
    for anchor in naming.anchors:
        name, kind = anchor.rsplit("=", 1) if "=" in anchor and anchor not in conditions else (anchor, "")
        found = _find(sheet, conditions, name, "--anchor")
        if renamed.get(found, found) == REFERENCE:
            raise MushraError(f"{sheet.origin}: {found!r} is the hidden reference. Leave it out of --anchor.")
        if kind or not renamed.get(found, found).startswith(ANCHOR):
            renamed[found] = f"{ANCHOR}_{kind.removeprefix(f'{ANCHOR}_') or found}"

    renamed = {old: new for old, new in renamed.items() if old != new}
    for old, new in renamed.items():
        if len({column_key(name) for name in conditions if renamed.get(name, name) == new}) > 1:
            raise MushraError(
                f"{sheet.origin}: {old!r} would become {new!r}, and so would another condition. Rename "
                "one of them in the file."
            )
        if new == REFERENCE and not naming.reference and old.casefold() != REFERENCE:
            sheet.notes.append(f"The condition {old!r} was taken for the hidden reference (--reference).")
    if REFERENCE not in [renamed.get(name, name) for name in conditions]:
        sheet.notes.append("No hidden reference was found. If there is one, name it with --reference.")
    return renamed


def _guessed(conditions: Sequence[str], *, reference: bool) -> dict[str, str]:
    renamed = {
        name: LOW_PASS.get(column_key(name), ANCHOR + name[len(ANCHOR) :])
        for name in conditions
        if name.lower().startswith(ANCHOR)
    }
    for usual in _REFERENCES if reference else ():
        if found := [name for name in conditions if column_key(name) == usual]:
            return renamed | dict.fromkeys(found, REFERENCE)
    return renamed


def _find(sheet: Sheet, conditions: Sequence[str], name: str, option: str) -> str:
    name = tidy(name)
    alike = [condition for condition in conditions if condition.casefold() == name.casefold()]
    if name in alike or len(alike) == 1:
        return name if name in alike else alike[0]
    raise MushraError(
        f"{sheet.origin} has no condition {name!r}. Give {option} one of {quoting.names(conditions, 20)}."
    )
