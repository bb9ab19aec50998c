"""The usual draft, stored in two prepared statements and without the ORM.

Drafts are most of what a crowd writes, and this costs a quarter of `submissions.keep_draft`, which states
the rules and gets every draft that is not taken here.
"""

from sqlalchemy import Integer, bindparam, func, select, update

from mushra_app.listening.answers import Sliders
from mushra_app.operations.subjects.attendance import is_note_due
from mushra_app.operations.subjects.steps import stored_steps
from mushra_app.storage.database import read_row, write_without_sync
from mushra_app.storage.models import Study, Subject, Trial, parse_settings

_SUBJECT = (
    select(Subject.reached, Subject.item_ids, Subject.outline, Subject.active_at, Study.settings_json)
    .join_from(Subject, Study)
    .where(Subject.token == bindparam("token"), Subject.code == bindparam("code"))
    .where(Study.key == bindparam("key"), Study.state != "closed")
)
_STORE = update(Trial).where(
    Trial.subject_id == select(Subject.id).where(Subject.token == bindparam("token")).scalar_subquery(),
    Trial.task == bindparam("its_task"),
    Trial.number == bindparam("its_number"),
    Trial.revision == bindparam("base"),
    func.json_array_length(Trial.conditions) == bindparam("sounds", type_=Integer),
    func.coalesce(Trial.draft["sequence"].as_integer(), Trial.sequence) < bindparam("its_sequence"),
)


def store_draft_of_due_trial(who: dict[str, str], slug: str, sliders: Sliders) -> bool:
    """Store the draft if it is the newest of the trial that is due. `who` is a key, a code and a token."""
    subject = read_row(_SUBJECT, who)
    if subject is None:
        return False
    settings = parse_settings(subject.settings_json)
    due = stored_steps(subject.settings_json, subject.outline, len(subject.item_ids))[subject.reached]
    task = settings.tasks[due.task]
    if due.kind != "trial" or due.slug != slug or not sliders.fits(task):
        return False
    if is_note_due(subject.active_at, settings):
        return False
    values = {
        "token": who["token"],
        "its_task": task.name,
        "its_number": due.stored_number,
        "base": sliders.base,
        "sounds": len(sliders.plays),
        "its_sequence": sliders.sequence,
        "draft": sliders.stored(),
    }
    return write_without_sync(_STORE, values) == 1
