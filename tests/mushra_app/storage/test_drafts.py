"""The quick way of storing a draft, against the rules that it stands in for."""

import random

from sqlalchemy import event

from mushra_app.listening import api
from mushra_app.storage.database import db


def test_the_quick_way_keeps_the_same_drafts_as_the_rules(lab, monkeypatch):
    quick, taken = api.store_draft_of_due_trial, []

    def watched(*arguments):
        taken.append(quick(*arguments))
        return taken[-1]

    def history(way):
        monkeypatch.setattr(api, "store_draft_of_due_trial", way)
        taker, rng, seen = lab.taker().consent().to_trial(), random.Random(3), []
        for turn in range(40):
            url = f"{taker.home}part1-trial-{rng.choice([1, 1, 2] if turn < 20 else [1, 2, 2])}"
            body = {
                "base": rng.choice([0, 0, 0, 1]),
                "writer": rng.choice("ab"),
                "sequence": turn + rng.randint(0, 6),
                "scores": [turn] * rng.choice([3, 3, 3, 3, 2]),
                "plays": [1] * 3,
                "seconds": 1.5,
            }
            if turn == 20:
                taker.get(taker.home).rate(writer="a")
            seen.append((taker.put(body, "draft", url).json, taker.get(url).trial["sliders"]))
        return seen

    assert history(watched) == history(lambda *_: False)
    assert 5 < sum(taken) < 35


def test_nothing_is_served_or_kept_for_a_wrong_cookie_or_address(lab):
    taker, other = (lab.taker().consent().to_trial() for _ in range(2))
    sound = taker.trial["playlist"]["urls"]["1"]
    assert taker.client.get(sound.replace("/sounds/", "/sounds/99999999999")).status_code == 404
    assert taker.client.get(sound.replace(taker.code, "%00")).status_code == 403
    for token in (other.client.get_cookie("subject", path=other.home).value, "\0"):
        other.client.set_cookie("subject", token, path=taker.home)
        assert other.client.get(sound).status_code == 403
        assert other.put(taker.body(), "draft", taker.url).json["reason"] == "stranger"
    assert [each.get(each.url).trial["sliders"]["scores"] for each in (taker, other)] == [[None] * 3] * 2


def test_a_save_waits_for_the_disk_although_the_draft_before_it_did_not(lab, database):
    taker, modes = lab.taker().consent().to_trial(), []
    question = "PRAGMA synchronous" if database == "sqlite" else "SHOW synchronous_commit"
    with lab.app.app_context():
        event.listen(db.engine, "commit", lambda each: modes.append(each.exec_driver_sql(question).scalar()))
    for kind in ("draft", "ratings"):
        taker.put(taker.body(), kind)
    assert modes == ([1, 2] if database == "sqlite" else ["off", "on"])
