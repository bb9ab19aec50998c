"""Requests that overlap, on both databases."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from mushra_app.operations.subjects.roster import erase, get_subject
from mushra_app.storage.database import Gone, db, writing
from mushra_app.storage.snapshot import load_study
from mushra_app.storage.studies import get_study, study_items


def together(work, arguments):
    barrier = Barrier(len(arguments))

    def start(argument):
        barrier.wait()
        return work(argument)

    with ThreadPoolExecutor(len(arguments)) as pool:
        return list(pool.map(start, arguments))


def scores(lab):
    return [int(row["score"]) for row in lab.rows()]


def test_of_tabs_that_save_at_once_exactly_one_is_told_saved(lab):
    taker = lab.taker().consent().to_trial()
    bodies = [taker.body([tab] * 3, writer=f"tab{tab}") for tab in range(6)]
    replies = together(lambda body: taker.put(body).json, bodies)
    assert Counter(reply.get("reason") for reply in replies) == {None: 1, "conflict": 5}
    assert scores(lab) == next(b["scores"] for b, r in zip(bodies, replies, strict=True) if r["saved"])


def test_copies_of_one_request_are_all_told_saved_and_stored_once(lab):
    taker = lab.taker().consent().to_trial()
    replies = together(lambda body: taker.put(body).json, [taker.body([5, 6, 7])] * 6)
    assert replies == [{"saved": True, "revision": 1}] * 6
    assert scores(lab) == [5, 6, 7]


def test_a_pages_newest_ratings_win_in_any_order_and_drafts_never_do(lab):
    taker = lab.taker().consent().to_trial()
    sent = [("draft" if n % 2 else "ratings", taker.body([n] * 3, sequence=n)) for n in range(1, 9)]
    together(lambda each: taker.put(each[1], each[0]), sent)
    assert scores(lab) == [8, 8, 8]
    assert taker.get(taker.url).trial["sliders"]["scores"] == [8, 8, 8]


def test_a_rush_keeps_the_cap_and_the_balance(database, make_lab):
    settings = "tasks: [overall]\nanchors: []\nremote: {max_subjects: 4, items_per_subject: 1}"
    lab = make_lab(settings)
    takers = together(lambda taker: taker.consent(), [lab.taker() for _ in range(8)])
    assert len({taker.code for taker in takers if taker.step == "guidelines"}) == 4
    with lab.app.app_context():
        assert [item.assigned for item in study_items(get_study("study"))] == [2, 2]


def test_one_participant_in_many_browsers_is_one_subject(lab):
    takers = together(lambda taker: taker.consent("?PROLIFIC_PID=p1"), [lab.taker() for _ in range(5)])
    assert len({taker.get(f"{lab.link}?PROLIFIC_PID=p1").code for taker in takers}) == 1


def test_an_export_shows_one_moment(lab):
    lab.taker().consent().finish()
    second = lab.taker().consent().to_trial().rate()
    rows = load_study(lab.data, "study").rows()
    first = next(rows)
    second.finish()
    assert len([first, *rows]) == 9 and len(lab.rows()) == 12


def test_a_request_of_an_erased_subject_cannot_write_to_the_next_one(lab):
    code = lab.taker().consent().code

    def replace_subject(_):
        with lab.app.app_context():
            erase(get_subject(get_study("study"), code))
        lab.taker().consent()

    with lab.app.app_context():
        stale = get_subject(get_study("study"), code)
        db.session.commit()
        together(replace_subject, [None])
        with pytest.raises(Gone), writing(stale):
            stale.reached = 3
