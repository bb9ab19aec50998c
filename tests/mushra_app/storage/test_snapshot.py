"""What the experimenter does to subjects, as the stored table shows it."""

from datetime import timedelta
from itertools import count

import pytest

from harness.subjects import Taker
from mushra_app.errors import MushraError
from mushra_app.operations.subjects.roster import erase, exclude, get_subject, invite, start_preview
from mushra_app.storage.models import now
from mushra_app.storage.snapshot import load_study
from mushra_app.storage.studies import get_study, set_state, study_items

ANSWER = "Zoë 🎧 '); DROP TABLE ratings; --"


@pytest.fixture
def lab(database, make_lab):
    return make_lab("tasks: [target]\nanchors: []\nloudness: none\nrepeats: 1\nquestionnaire: [name]")


def test_the_table_holds_what_was_sent(lab, monkeypatch):
    # The server cuts a trial's time to its own, so its clock gains 100 s at every look.
    clock = (now() + timedelta(seconds=100 * look) for look in count())
    monkeypatch.setattr("mushra_app.operations.subjects.attendance.now", lambda: next(clock))
    with lab.app.app_context():
        links = [invite(get_study("study"), ["007"])[0], start_preview(get_study("study"))]
    invited, preview = (Taker(lab.app, f"{lab.link}join/{link.token}/").consent() for link in links)
    invited.to_trial(q0=ANSWER).rate([0, 100, 37], plays=[1, 2, 10**9], seconds=61.27)
    preview.finish(q0="nobody")
    finished = lab.taker().consent().finish(q0="NA")

    table = load_study(lab.data, "study").table()
    assert table.subject.tolist() == [invited.code] * 3 + [finished.code] * 9
    assert table[["score", "position", "plays"]][:3].to_numpy().tolist() == [
        [0, 1, 1],
        [100, 2, 2],
        [37, 3, 10**9],
    ]
    about = ["task", "trial", "trial_seconds", "finished", "participant", "name"]
    assert table.loc[0, about].tolist() == ["target", 1, 61.3, False, "007", ANSWER]
    assert table.loc[11, about].tolist() == ["target", 3, 12.5, True, "", "NA"]
    assert table.repeat.sum() == 3 and not table.duplicated(["subject", "item", "condition", "repeat"]).any()


def test_exclusion_keeps_the_ratings_and_erasure_leaves_no_trace(lab):
    kept, gone = (lab.taker().consent().finish(q0=name) for name in ("kept", "withdrawn-person"))
    with lab.app.app_context():
        study = get_study("study")
        exclude(get_subject(study, kept.code), " slept ")
        erase(get_subject(study, gone.code))
        assert [item.assigned for item in study_items(study)] == [0, 0]
        with pytest.raises(MushraError, match="no subject"):
            get_subject(study, gone.code)
    snapshot = load_study(lab.data, "study")
    assert snapshot.exclusions == {kept.code: "slept"}
    assert snapshot.table()[["subject", "excluded"]].to_numpy().tolist() == [[kept.code, "slept"]] * 9
    assert not [path for path in lab.data.glob("*.sqlite3*") if b"withdrawn-person" in path.read_bytes()]
    assert gone.get(gone.home).response.status_code == 403


def test_a_closed_study_confirms_what_it_has_and_takes_no_more(lab):
    taker = lab.taker().consent().to_trial(q0="x")
    url, body = taker.url, taker.body([1, 2, 3])
    taker.rate([1, 2, 3])
    with lab.app.app_context():
        set_state(get_study("study"), "closed")
    assert taker.put(body, url=url).json["saved"]
    assert taker.put(taker.body()).json["reason"] == "closed"
    assert [row["score"] for row in lab.rows()] == ["1", "2", "3"]
