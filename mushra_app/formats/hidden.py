"""The hidden reference becomes `reference`, and each anchor gets a name that starts with `anchor`."""

import re
from collections.abc import Sequence

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats.cells import column_key, tidy
from mushra_app.formats.naming import Naming
from mushra_app.formats.sheet import Sheet
from mushra_app.studies.settings import REFERENCE

ANCHOR = "anchor"
_REFERENCES = (REFERENCE, "hiddenreference", "hiddenref", "ref", "orig", "original")
LOW_PASS = {"anchor35": "anchor_lp35", "anchor70": "anchor_lp70"}
"""webMUSHRA's names, and ours."""
_FILTER = "(?:lpf?|lowpass(?:ed)?|tiefpass)"
_CUTOFFS = {"anchor_lp35": "(?:35|35k|3k5|35khz|3500|3500hz)", "anchor_lp70": "(?:7|70|7k|7khz|7000|7000hz)"}
_OTHER_ANCHOR = re.compile(r"(?!(?:no|with|without)anchor).+anchor\d*|anch\d*|anker\d*")


def looks_hidden(name: str) -> bool:
    return column_key(name) in _REFERENCES or bool(_anchor_name(name))


def hidden_names(
    sheet: Sheet, conditions: Sequence[str], naming: Naming, *, guess: bool, expect_reference: bool = True
) -> dict[str, str]:
    """The new name of each condition that needs one. Without `guess`, only the user's word counts."""
    systems = [_find(sheet, conditions, name, "--system") for name in naming.systems]
    unclaimed = [name for name in conditions if name not in systems]
    renamed = _guessed(sheet, unclaimed, naming) if guess else {}
    # Everything downstream knows a hidden condition by its name.
    renamed |= {name: f"system_{name}" for name in systems if name == REFERENCE or name.startswith(ANCHOR)}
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
    if expect_reference and REFERENCE not in [renamed.get(name, name) for name in conditions]:
        sheet.notes.append("No hidden reference was found. If there is one, name it with --reference.")
    return renamed


def _anchor_name(name: str) -> str | None:
    key = column_key(name)
    if name.lower().startswith(ANCHOR):
        return LOW_PASS.get(key, ANCHOR + name[len(ANCHOR) :])
    for anchor, cutoff in _CUTOFFS.items():
        alone = re.fullmatch(cutoff, key) and key.endswith("khz")
        if alone or re.fullmatch(f"(?:{_FILTER}{cutoff}|{cutoff}{_FILTER})(?:anchor)?|{cutoff}anchor", key):
            return anchor
    return f"{ANCHOR}_{name}" if _OTHER_ANCHOR.fullmatch(key) else None


def guess_anchors(conditions: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """Our name for each condition that is named like an anchor, and those that may as well be systems."""
    renamed = {name: anchor for name in conditions if (anchor := _anchor_name(name))}
    guesses = [name for name in renamed if not name.lower().startswith(ANCHOR)]
    series = [name for name in conditions if re.fullmatch(rf"{_FILTER}\d+k?(?:hz)?|\d+khz", column_key(name))]
    # Where the cut-off is what the test varies, 7 kHz may be one more step.
    doubtful = [name for name in guesses if name in series] if set(series) - set(guesses) else []
    for name in guesses:
        if name in doubtful:
            del renamed[name]
        elif list(renamed.values()).count(renamed[name]) > 1:
            renamed[name] = f"{ANCHOR}_{name}"
    return renamed, doubtful


def _guessed(sheet: Sheet, conditions: Sequence[str], naming: Naming) -> dict[str, str]:
    renamed, doubtful = guess_anchors(conditions)
    named = {anchor.rsplit("=", 1)[0].casefold() for anchor in naming.anchors}
    guesses = [name for name in renamed if not name.lower().startswith(ANCHOR)]
    if taken := [name for name in guesses if name.casefold() not in named]:
        sheet.notes.append(
            f"Taken for anchors: {quoting.names(taken)}. If one is a system, give it with --system."
        )
    if doubtful := [name for name in doubtful if name.casefold() not in named]:
        sheet.notes.append(
            f"Among other cut-offs, {quoting.names(doubtful)} counted as systems. If one is an anchor, give "
            "it with --anchor."
        )
    for usual in _REFERENCES if not naming.reference else ():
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
