"""pymushra's database, db/webmushra.json, and the session that webMUSHRA sends, in pymushra's columns.

The database is TinyDB's: a table for each test, with a numbered record for each page that a subject answered.
"""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats.sheet import Sheet, sheet_of_records

Pages = dict[str, dict[str, Any]]
"""Each page's record, by how messages name it."""


def sheet_of(document: Mapping[str, Any], origin: str, test: str | None) -> Sheet | None:
    """The answers to `test`, which may be None if there is only one. None for any other document."""
    if is_session(document):
        return sheet_of_sessions({"session1": document}, origin)
    tables = {name: table for name, table in document.items() if table != {}}
    if not tables or not all(isinstance(t, dict) and all(map(_is_page, t.values())) for t in tables.values()):
        return None
    if test not in tables and (test or len(tables) > 1):
        sizes = {
            name: len({str(_answers(page).get("uuid")) for page in table.values()})
            for name, table in tables.items()
        }
        choices = quoting.listed(sizes, 12, show=lambda name: f"--sheet {name!r} ({sizes[name]} subject(s))")
        cause = f"has no test {test!r}" if test else "holds several tests"
        raise MushraError(f"{origin} {cause}. Choose one: {choices}.")
    name = test or next(iter(tables))
    sheet = _sheet({f"record {number}": page for number, page in tables[name].items()}, origin)
    sheet.title = name
    return sheet


def is_session(document: Any) -> bool:
    trials = document.get("trials") if isinstance(document, dict) else None
    return isinstance(trials, list) and "testId" in document and all(map(_is_page, trials))


def sheet_of_sessions(sessions: Mapping[str, Mapping[str, Any]], origin: str) -> Sheet:
    """From sessions as webMUSHRA sends them, by a name for each that has no id."""
    pages: Pages = {}
    for name, session in sessions.items():
        asked = session.get("participant")
        questions, given = (
            asked.get(key) if isinstance(asked, dict) else None for key in ("name", "response")
        )
        answers = {}
        if isinstance(questions, list) and isinstance(given, list):
            answers = dict(zip(map(str, questions), given, strict=False))
        about = {"testId": session["testId"], "questionaire": answers | {"uuid": session.get("uuid") or name}}
        pages |= {f"{name}, page {number}": page | about for number, page in enumerate(session["trials"], 1)}
    return _sheet(pages, origin)


def _is_page(page: Any) -> bool:
    return isinstance(page, dict) and isinstance(page.get("responses"), list)


def _answers(page: Mapping[str, Any]) -> dict[str, Any]:
    answers = page.get("questionaire")  # As pymushra spells it.
    return answers if isinstance(answers, dict) else {}


def _sheet(pages: Pages, origin: str) -> Sheet:
    rows = [(place, record) for place, page in pages.items() for record in _records(page)]
    if not rows:
        raise MushraError(f"{origin} holds no ratings. Give it again once a subject has finished.")
    return sheet_of_records(origin, [record for _, record in rows], [place for place, _ in rows])


def _records(page: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    about = {f"wm_{key}": value for key, value in page.items() if key not in ("responses", "questionaire")}
    about |= {f"questionaire_{key}": value for key, value in _answers(page).items()}
    for response in page["responses"]:
        if isinstance(response, dict):
            yield about | {
                f"responses_{key}": json.dumps(value, ensure_ascii=False)
                if isinstance(value, list)
                else value
                for key, value in response.items()
            }
