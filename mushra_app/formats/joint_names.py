"""A column that names the item and the condition together, as a file's name does."""

from collections.abc import Mapping

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats.name_patterns import cut
from mushra_app.formats.naming import Naming
from mushra_app.formats.sheet import Sheet
from mushra_app.formats.wide.names import pattern_of, sides, split_in_two

_MOST_NAMES = 5_000
"""Beyond this, looking for a hint would take longer than it is worth."""
_QUESTIONS = frozenset(
    {"quality", "overall", "similarity", "naturalness", "intelligibility", "artifacts", "artefacts"}
    | {"interference", "distortion", "sig", "bak", "ovrl", "mos", "smos", "nmos"}
)


def split_names(sheet: Sheet, columns: Mapping[str, str], naming: Naming) -> dict[str, str]:
    """Add a column for each part of `--sound-pattern`, and return each role's column afterwards."""
    if not naming.sound_pattern:
        raise MushraError("--sound-column needs --sound-pattern, such as '{condition}_{item}.wav'.")
    if not naming.sound_column and "condition" not in columns:
        raise MushraError(
            f"{sheet.origin}: name the column that --sound-pattern cuts with --sound-column. Its columns are "
            f"{quoting.names(sheet.table.columns, 20)}."
        )
    header = sheet.require("--sound-column", naming.sound_column or columns["condition"])
    column = sheet.table[header].str.replace("\\", "/")
    parts = cut(
        list(filter(None, column.unique())), naming.sound_pattern.replace("\\", "/"), "--sound-pattern"
    )
    if len(unfit := column.index[~column.isin(["", *parts])]):
        raise sheet.error(
            unfit,
            f"{quoting.quoted(column[unfit[0]])} under {header!r} does not fit the pattern "
            f"{naming.sound_pattern!r}. Correct --sound-pattern, or remove the row.",
        )
    roles = next(iter(parts.values()), {})
    if twice := [role for role in naming.columns() if role in roles and columns[role] != header]:
        raise MushraError(
            f"{sheet.origin}: the {twice[0]} cannot come both from --sound-pattern and from "
            f"--{twice[0]}-column. Leave one out."
        )
    found = (
        f"the {role}s {quoting.names(dict.fromkeys(each[role] for each in parts.values()))}" for role in roles
    )
    sheet.notes.append(f"The names under {header!r} were cut into {'; '.join(found)}.")
    added = {
        role: sheet.add(role, column.map({name: each[role] for name, each in parts.items()} | {"": ""}))
        for role in roles
    }
    return {**columns, **added}


def hint_at_pattern(sheet: Sheet, columns: Mapping[str, str]) -> None:
    """The items' names may hold the task too. With one item or one condition, the other's may hold both."""
    if not {"item", "condition"} <= {*columns}:
        return
    for lone, joint in (("item", "condition"), ("condition", "item")):
        names = list(sheet.table[columns[joint]].unique())
        parts = split_in_two(names) if 3 < len(names) <= _MOST_NAMES else None
        if not parts or len(parts) < len(names):
            continue
        first, second = sides(parts)
        asked = [not _QUESTIONS.isdisjoint(map(str.casefold, side)) for side in (first, second)]
        if joint == "item" and "task" not in columns and any(asked):
            roles, what = (
                ("task", "item") if asked[0] else ("item", "task"),
                "questions that must not be pooled",
            )
        elif sheet.table[columns[lone]].nunique() == 1:
            roles, what = ("condition", "item"), "the systems and the items, in this order or the other"
        else:
            continue
        sheet.notes.append(
            f"The {joint}s cross {quoting.names(first, 4)} with {quoting.names(second, 4)}. If their names "
            f"hold {what}, give --sound-column {columns[joint]!r} --sound-pattern "
            f"'{pattern_of(parts, *roles)}'."
        )
