"""Whose test a browser opens, the ways back to it, and orders that cannot be foreseen."""

import re

import pytest
from sqlalchemy import select

from mushra_app.operations.subjects import roster
from mushra_app.operations.subjects.erasure import finish_erasures
from mushra_app.progress import silent
from mushra_app.storage.database import db
from mushra_app.storage.engine import reading
from mushra_app.storage.models import Subject, Trial
from mushra_app.storage.studies import get_study
from mushra_app.web.serving import publish_folders, subjects_at_stake

pytestmark = pytest.mark.slow


def link_to(taker, text):
    return re.search(rf'href="([^"]+)">{text}', taker.page)[1]


@pytest.mark.parametrize("way", ["", "consent"])
def test_the_bare_link_asks_before_it_opens_the_last_persons_test(make_lab, way):
    lab = make_lab("tasks: [overall]\nremote: {completion_code: C0DE42}")
    taker = lab.taker().consent().finish()
    code = taker.code
    assert "Is this your test?" in taker.get(lab.link + way).page and "C0DE42" not in taker.page
    mine, new = link_to(taker, "Continue my test"), link_to(taker, "Start a new test")
    assert "C0DE42" in taker.get(mine).page
    assert taker.consent(link_to(taker.get(new), "Start").partition("consent")[2]).code != code
    assert "Is this your test?" in taker.get(mine).page, "the choice is not carried over to another subject"


def test_the_return_code_brings_back_a_subject_who_lost_their_cookie(make_lab):
    lab = make_lab("remote: {max_subjects: 1}")
    taker = lab.taker().consent()
    (code,) = re.findall(rf"<code>({taker.code}-[\w-]+)</code>", taker.page)
    place, back = taker.to_trial().rate().url, f"{lab.link}return"
    for url in (place, lab.link):
        assert f'action="{back}"' in lab.taker().get(url).page
    wrong = (taker.code, code[:-1], code[:-1] + "0", f"s002{code[4:]}", "", "\0é", "s" + "9" * 5000)
    for typed in wrong:
        reply = lab.app.test_client().post(back, data={"code": typed})
        assert reply.status_code == 403 and "No test has this return code" in reply.text
    for typed in (code, f" {code.upper().replace('-', ' ')} "):
        reply = lab.app.test_client().post(back, data={"code": typed}, follow_redirects=True)
        assert (reply.status_code, reply.request.path) == (200, place)


def test_a_form_sent_by_script_is_told_where_to_go(make_lab):
    taker = make_lab("questionnaire: [place]").taker().consent()
    replies = [taker.client.post(taker.url, data={"q0": text}, headers={"X-Form": "1"}) for text in ("", "x")]
    assert [reply.headers["X-Next"] for reply in replies] == ["page", f"{taker.home}guidelines"]


def test_the_same_code_and_seed_give_other_orders(make_lab):
    lab, orders = make_lab(items=3), []
    for _ in range(2):
        assert lab.taker().consent().code.startswith("s001-")
        with lab.app.app_context():
            orders.append(
                db.session.execute(select(Trial.item_id, Trial.conditions).order_by(Trial.id)).all()
            )
            roster.erase(db.session.scalar(select(Subject)))
            get_study("study").subjects_started = 0
            db.session.commit()
    assert orders[0] != orders[1]


def test_deleted_subjects_are_given_the_true_cause(make_lab):
    lab = make_lab()
    early, stranger = lab.taker().consent().to_trial(), lab.taker()
    body, sound = early.body(), early.trial["playlist"]["urls"]["1"]
    with lab.app.app_context():
        assert subjects_at_stake([lab.folder]) == {}
        (lab.folder / "study.yaml").write_text("tasks: [overall]")
        assert subjects_at_stake([lab.folder]) == {"study": 1}
        assert "NOT served" in publish_folders([lab.folder], silent, ["study"]).warnings[0]
    assert early.put(body, "draft").json["received"]
    with lab.app.app_context():
        assert "were deleted (1)" in publish_folders([lab.folder], silent).warnings[-1]
    assert early.put(body).json["reason"] == early.client.get(sound).json["reason"] == "restarted"
    assert "changed the test" in early.get(early.url).page and "cookies" not in early.page
    assert "does not know the test" in stranger.get(early.url).page
    again = early.consent()
    assert again.step == "guidelines"
    with lab.app.app_context():
        roster.erase(roster.get_subject(get_study("study"), again.code))
    assert "has erased this test" in again.get(again.url).page


def test_an_erasure_is_finished_once_the_reader_is(make_lab):
    lab = make_lab("questionnaire: [name]")
    gone, other = (lab.taker().consent().to_trial(q0=name) for name in ("withdrawn-person", "other"))

    def on_disk():
        return any(b"withdrawn-person" in path.read_bytes() for path in lab.data.glob("mushra.sqlite3*"))

    with lab.app.app_context():
        with reading(db.engine.url) as export:
            export.execute(select(Subject.id)).all()
            assert roster.erase(roster.get_subject(get_study("study"), gone.code)) is False
            assert not finish_erasures() and get_study("study").erasing == 1
        assert finish_erasures() and get_study("study").erasing == 0
    assert not on_disk() and other.rate().step == "part1-trial-2"
