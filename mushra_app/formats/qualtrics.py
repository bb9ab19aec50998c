"""Qualtrics's export: a row for each response, under a row of names and one or two that describe them."""

import re

from mushra_app.formats import cells
from mushra_app.formats.sheet import Sheet

_RESPONSE = "ResponseId"
_BOOKKEEPING = re.compile(
    r"(start|end|recorded)date|status|ipaddress|progress|durationinseconds|recipient\w+|externalreference"
    r"|location(lat|long)itude|distributionchannel|userlanguage|\w+((first|last)click|pagesubmit|clickcount)"
)
_NOT_ANSWERED = ("1", "8", "survey preview", "spam")
"""Values of `Status`, as numbers and as words."""


def even_out(sheet: Sheet) -> str | None:
    """If `sheet` is such an export, make a wide table of it, and return the header of its subjects."""
    response, table = sheet.find(_RESPONSE), sheet.table
    if not response or table.empty or cells.column_key(table[response].iloc[0]) != _RESPONSE.casefold():
        return None
    texts, table = table.iloc[0], table.iloc[1:]
    table = table[~table[response].str.contains("ImportId", regex=False)]
    if (status := sheet.find("Status")) and (tried := table[status].str.casefold().isin(_NOT_ANSWERED)).any():
        sheet.notes.append(f"Left out as previews or spam: {sheet.places(table.index[tried])}.")
        table = table[~tried]
    kept = [
        name for name in table if not _BOOKKEEPING.fullmatch(cells.column_key(name)) and "_DO" not in name
    ]
    headers = [_header(name, texts[name]) for name in kept]
    sheet.table = table[kept].set_axis(headers if len({*headers}) == len(kept) else kept, axis=1)
    return response


def _header(name: str, text: str) -> str:
    """The second slider of a question `Q1` is named `Q1_2`, and its text ends in ` - ` and its label."""
    slider, (*question, label) = re.fullmatch(r"(.+)_\d+", name), re.split(r"\s[-\u2013\u2014]\s", text)
    return f"{slider[1]} | {label}" if slider and question else name
