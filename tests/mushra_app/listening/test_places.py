"""Who holds a place and their items, and the server's own timing."""

from collections import Counter
from datetime import timedelta

import pytest
from sqlalchemy import select

from harness.subjects import Taker
from mushra_app.console import watching
from mushra_app.operations.subjects import roster
from mushra_app.storage.database import db, writing
from mushra_app.storage.models import Subject, Trial
from mushra_app.storage.studies import get_study, study_items

pytestmark = pytest.mark.slow
FULL = "all the subjects it needs"


def let_pass(lab, **time):
    """Move every stored moment of the subjects back."""
    with lab.app.app_context(), writing() as session:
        for row in (*session.scalars(select(Subject)), *session.scalars(select(Trial))):
            for name in ("active_at", "due_since", "opened_at", "submitted_at"):
                if getattr(row, name, None):
                    setattr(row, name, getattr(row, name) - timedelta(**time))


def assigned(lab):
    with lab.app.app_context():
        return [item.assigned for item in study_items(get_study("study"))]


def test_dropouts_free_their_places_and_can_still_come_back(make_lab):
    lab = make_lab("tasks: [overall]\nremote: {max_subjects: 2, idle_minutes: 20}")
    first, _ = lab.taker().consent().to_trial().rate(), lab.taker().consent()
    let_pass(lab, minutes=19)
    assert FULL in lab.taker().consent().page
    let_pass(lab, minutes=2)
    assert [lab.taker().consent().finish().step for _ in range(2)] == ["thanks"] * 2
    let_pass(lab, days=9)
    assert FULL in lab.taker().consent().page, "those who finished keep their places"
    assert first.get(first.home).finish().step == "thanks"
    assert len({row["subject"] for row in lab.rows()}) == 3 and assigned(lab) == [3, 3]


@pytest.mark.parametrize("sign", ["page", "draft", "save"])
def test_any_sign_of_life_keeps_the_place(make_lab, sign):
    lab = make_lab("remote: {max_subjects: 1}")
    taker = lab.taker().consent().to_trial()
    let_pass(lab, minutes=25)
    if sign == "page":
        taker.get(taker.url)
    else:
        taker.put(taker.body(), "draft" if sign == "draft" else "ratings")
    let_pass(lab, minutes=25)
    assert FULL in lab.taker().consent().page


def test_dropouts_leave_the_subsets_even(make_lab):
    lab = make_lab("tasks: [overall]\nanchors: []\nremote: {items_per_subject: 1}", items=4)
    for drops_out in "nynyynnnynnyynnnn" + "n":
        taker = lab.taker().consent()
        if drops_out == "n":
            taker.finish()
        let_pass(lab, hours=1)
    heard = Counter(item for _, item in {(row["subject"], row["item"]) for row in lab.rows()})
    assert list(heard.values()) == assigned(lab) == [3, 3, 3, 3]


def test_a_subject_leaves_the_tally_once_however_they_go(make_lab):
    lab = make_lab(items=1)
    erased, excluded = (lab.taker().consent() for _ in range(2))
    let_pass(lab, hours=1)
    lab.taker().consent()
    with lab.app.app_context():
        roster.erase(roster.get_subject(get_study("study"), erased.code))
        roster.exclude(roster.get_subject(get_study("study"), excluded.code), "Left")
    excluded.get(excluded.home)
    assert assigned(lab) == [1]
    with lab.app.app_context():
        roster.exclude(roster.get_subject(get_study("study"), excluded.code), None)
    assert assigned(lab) == [2]


def test_a_browser_without_cookies_is_told_so_and_takes_no_place(make_lab):
    lab = make_lab("remote: {max_subjects: 1}")
    for query in ("", "", "?PROLIFIC_PID=7"):
        blocked = Taker(lab.app, lab.link)
        blocked.client = lab.app.test_client(use_cookies=False)
        assert "blocks cookies" in blocked.consent(query).page
    assert lab.taker().consent().code.startswith("s001-")


def test_a_script_cannot_claim_more_time_than_has_passed(make_lab):
    lab = make_lab("tasks: [overall]\nremote: {export_timing: true}")
    script = lab.taker().consent().to_trial().rate(seconds=450).rate(seconds=450)
    assert {row["fetched_sound"].lower() for row in lab.rows()} == {"false"}
    with lab.app.app_context():
        standing = watching.standing(db.session.scalar(select(Subject)))
        lasted = (standing.subject.finished_at - standing.subject.created_at).total_seconds()
        assert standing.heard_nothing and standing.work.seconds <= lasted + 0.1
    assert all(row["trial_seconds"] == row["server_seconds"] for row in lab.rows())
    assert script.step == "thanks"


def test_a_listener_keeps_their_own_count_beside_the_servers(make_lab):
    lab = make_lab("tasks: [overall]\nremote: {export_timing: true}")
    taker = lab.taker().consent().to_trial()
    first = taker.url
    taker.client.get(taker.trial["playlist"]["urls"]["1"]).close()
    let_pass(lab, seconds=1000)
    taker.rate(seconds=2)
    let_pass(lab, seconds=1000)
    taker.get(first).rate(seconds=1500)  # Going back adds to the time, and is not cut to the first visit.
    (row, *_) = lab.rows()
    assert float(row["trial_seconds"]) == 1500 and 1000 <= float(row["server_seconds"]) < 1500
    assert row["fetched_sound"].lower() == "true"
