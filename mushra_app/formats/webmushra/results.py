"""webMUSHRA's CSV files: the test's id, the questionnaire's answers, perhaps the session's id, the rating."""

import json
import re
from collections.abc import Iterable, Sequence

import pandas as pd

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import cells
from mushra_app.formats.sheet import Sheet

TEST = "session_test_id"
SESSION = "session_uuid"
_PAGE = "trial_id"
_STIMULUS_COLUMNS = ("rating_stimulus", "stimuli", "choice_non_reference", "rating_non_reference")
_RATING_COLUMN = re.compile(
    r"stimuli(rating\d*)?|(rating|choice)(stimulus|answer|time|comment|(non)?(reference)?(score)?)"
)


def realign(header: Sequence[str], record: Sequence[str]) -> list[str] | None:
    """Fit a row that was written after the questionnaire changed; None if it is no such row.

    webMUSHRA writes the header once, so later rows may have more or fewer answers than it names. The
    ends of such a row are still in place.
    """
    if _PAGE not in header or header[0] != TEST:
        return None
    ending = header[header.index(_PAGE) :]
    tail = len(ending) + (SESSION in header)
    if len(record) <= tail:
        return None
    cell = {name: text.strip() for name, text in zip(ending, record[-len(ending) :], strict=True)}
    scores = [text for name, text in cell.items() if name.endswith("_score")]
    times = [text for name, text in cell.items() if name.endswith("_time")]
    comments = [text for name, text in cell.items() if name.endswith("_comment")]
    if not times or not all(map(str.isdecimal, times)) or any(map(str.isdecimal, comments)):
        return None
    if not all(score and cells.number(score) is not None for score in scores):
        return None
    return [record[0], *[""] * (len(header) - tail - 1), *record[-tail:]]


def gather_scales(header: Sequence[str], record: Sequence[str]) -> list[str] | None:
    """Fit a row of lss.csv that has more or fewer scales than the header; None if it is no such row.

    webMUSHRA counts the scales on a session's first page only. The row's scores become a list in one cell.
    """
    if (
        _PAGE not in header
        or list(header[-2:]) != ["stimuli", "rating_time"]
        or not record[-1:]
        or not record[-1].isdecimal()
    ):
        return None
    start = header.index(_PAGE) + 1
    scores = [text.strip() for text in record[start:-2]]
    if not scores or not all(score and cells.number(score) is not None for score in scores):
        return None
    return [*record[:start], json.dumps(scores), *[""] * (len(header) - start - 3), *record[-2:]]


def name_sessions(sheet: Sheet, duplicates: str = "error") -> str:
    """Give an id to every session that has none, and return the column of ids.

    Only mushra.csv has ids, and not in older versions. A session's rows share their answers, and sessions
    are appended whole, so a sound that comes again belongs to the next subject, unless pages share an id.
    """
    table = sheet.table
    column = sheet.find(SESSION) or SESSION
    if column not in table:
        table[column] = ""
    unnamed = table[table[column] == ""]
    if unnamed.empty:
        return column
    page = sheet.require("", _PAGE)
    sound = sheet.require("", sheet.find(*_STIMULUS_COLUMNS) or _STIMULUS_COLUMNS[0])
    rating = [name for name in table if name == page or _RATING_COLUMN.fullmatch(cells.column_key(name))]
    who = unnamed.groupby([name for name in table if name not in rating], sort=False).ngroup()
    turn = unnamed.groupby([who, page, sound], sort=False).cumcount()
    session = unnamed.groupby([who, turn], sort=False).ngroup()
    is_sorted = (unnamed[page] != unnamed[page].shift()).sum() == unnamed[page].nunique() > 1
    if session.value_counts().nunique() > 1 or (session.diff() < 0).any():
        in_order = pd.Series(_sessions_in_order(who, unnamed[page], unnamed[sound]), unnamed.index)
        # In a file that was sorted, sessions are no longer in one piece.
        if not is_sorted and in_order.nunique() <= 2 * session.nunique():
            session = in_order
    if duplicates != "subject" and (shared := _shared_ids(who, unnamed[page], unnamed[sound])):
        if duplicates == "error":
            _doubt_sessions(sheet, shared, people=who.nunique(), sessions=session.nunique())
        else:
            session = who
    total, sizes = session.nunique(), session.value_counts()
    names = "session" + (session + 1).astype(str).str.zfill(len(str(total)))
    table[column] = table[column].mask(table[column] == "", names)
    uneven = f" They hold from {sizes.min()} to {sizes.max()} rows, so check them." * (sizes.nunique() > 1)
    sheet.notes.append(
        f"{total} session(s) have no {SESSION}. They were told apart by their answers and their order, and "
        f"numbered.{uneven} If a column names the subjects, give it with --subject-column."
    )
    _drop_sent_twice(sheet, unnamed[rating], names, who)
    return column


def _shared_ids(who: pd.Series, pages: pd.Series, sounds: pd.Series) -> list[str]:
    """The ids that seem to stand for several pages each.

    Then each set of answers stands in one piece, and has those ids equally often. A whole test that comes
    again is another subject's, unless the test has just one id.
    """
    if who.nunique() < 2 or (who != who.shift()).sum() > who.nunique():
        return []
    visits = sounds.groupby([who, pages, sounds]).size().groupby(level=[0, 1]).max().unstack(fill_value=0)
    usual = visits.iloc[0]
    if (visits != usual).any(axis=None) or usual.nunique() == 1 < len(usual):
        return []
    return list(usual.index[usual > 1])


def _doubt_sessions(sheet: Sheet, shared: list[str], *, people: int, sessions: int) -> None:
    doubt = (
        f"{people} sets of answers to the questionnaire each have the page {quoting.names(shared)} several "
        f"times, so the file may hold {people} subjects, or {sessions}. If different pages share that id and "
        "came in a fixed order, give --duplicates item. If one page came again, give --duplicates repeat. If "
        f"there were {sessions} subjects, give --duplicates subject."
    )
    if people > 2:  # Two groups of one size are no coincidence worth stopping for.
        raise MushraError(f"{sheet.origin}: {doubt}")
    sheet.notes.append(doubt)


def _sessions_in_order(who: Iterable[int], pages: Iterable[str], sounds: Iterable[str]) -> list[int]:
    """A session ends where the answers change, a sound comes again, or a page that was left comes back."""
    numbers, number, last = [], -1, (-1, "")
    heard: dict[str, set[str]] = {}
    for person, page, sound in zip(who, pages, sounds, strict=True):
        if person != last[0] or (page in heard and (page != last[1] or sound in heard[page])):
            number, heard = number + 1, {}
        heard.setdefault(page, set()).add(sound)
        numbers.append(number)
        last = (person, page)
    return numbers


def _drop_sent_twice(sheet: Sheet, ratings: pd.DataFrame, sessions: pd.Series, who: pd.Series) -> None:
    """Pressing Send twice stores a session twice. Two people never take the same milliseconds."""
    time = sheet.find("rating_time", "choice_time")
    seen, again = set(), []
    for name, rows in ratings.groupby(sessions, sort=False) if time else ():
        whole = (who[rows.index[0]], *rows.itertuples(index=False, name=None))
        if whole in seen and sum(not text.endswith("00") for text in rows[time].unique()) > 1:
            again.append(name)
        seen.add(whole)
    if again:
        sheet.notes.append(
            f"Left out as sent twice, with the same ratings and times: {quoting.listed(again)}."
        )
        sheet.table = sheet.table.drop(sessions.index[sessions.isin(again)])
