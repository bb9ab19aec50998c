import io
import re
from collections import Counter

import numpy as np
import pytest
import soundfile

from harness.subjects import Taker
from mushra_app.operations.subjects import roster
from mushra_app.storage.studies import get_study, set_state


def test_a_participant_id_resumes_in_any_browser(make_lab):
    lab = make_lab()
    first = lab.taker().consent("?PROLIFIC_PID=007&STUDY_ID=x").to_trial().rate()
    assert lab.taker().get(f"{lab.link}?PROLIFIC_PID=007").url == first.url
    code = first.code
    assert first.consent("?PROLIFIC_PID=008").code != code
    assert {row["participant"] for row in lab.rows()} == {"007"}
    assert lab.taker().get(lab.link + "?PROLIFIC_PID={{%PROLIFIC_PID%}}").response.status_code == 400


def test_the_link_resumes_unless_another_person_starts(make_lab):
    lab = make_lab()
    taker = lab.taker().consent().to_trial()
    url = taker.url
    assert taker.get(f"{lab.link}?resume={taker.code}").url == url and "Welcome back" in taker.page
    assert taker.consent("?new=1").to_trial().url != url
    assert taker.get(url).response.status_code == 200


def test_consent_is_needed_and_counts_once(make_lab):
    lab = make_lab()
    consent, form = f"{lab.link}consent", {"token": "a" * 32}
    assert lab.app.test_client().post(consent, data=form).status_code == 400
    places = {lab.app.test_client().post(consent, data=form | {"agree": "on"}).location for _ in range(2)}
    assert len(places) == 1 and "/s001-" in places.pop()


def test_personal_links_are_the_only_way_in(make_lab):
    lab = make_lab("remote: {access: personal}")
    with lab.app.app_context():
        (invitation,) = roster.invite(get_study("study"), ["P01"])
    link = f"{lab.link}join/{invitation.token}/"
    taker = Taker(lab.app, link).consent().to_trial().rate()
    assert lab.taker().get(link).url == taker.url
    for url in (lab.link, f"{lab.link}?PROLIFIC_PID=P01", f"{lab.link}join/{'0' * 32}/"):
        assert lab.taker().get(url).response.status_code == 403
    assert lab.app.test_client().post(f"{lab.link}consent", data={"agree": "on"}).status_code == 403
    assert {row["participant"] for row in lab.rows()} == {"P01"}


def test_the_completion_code_comes_only_after_the_last_trial(make_lab):
    lab = make_lab(
        "tasks: [overall]\nremote: {completion_code: C0DE42, return_url: 'https://example.org/done'}"
    )
    taker = lab.taker().consent().to_trial().rate()
    assert not re.search("C0DE42|example.org", taker.get(f"{taker.home}thanks").page)
    assert "C0DE42" in taker.rate().page and "https://example.org/done" in taker.page


def test_subsets_are_balanced_up_to_the_cap(make_lab):
    lab = make_lab("tasks: [overall, target]\nremote: {items_per_subject: 2, max_subjects: 3}", items=3)
    codes = [lab.taker().consent().finish().code for _ in range(3)]
    heard = {(row["subject"], row["item"]) for row in lab.rows()}
    assert Counter(item for _, item in heard) == {"item1": 2, "item2": 2, "item3": 2}
    assert "all the subjects it needs" in lab.taker().consent().page
    with lab.app.app_context():
        roster.exclude(roster.get_subject(get_study("study"), codes[0]), "Did not listen")
    stand_in = lab.taker().consent().finish().code
    items = {row["item"] for row in lab.rows() if row["subject"] == stand_in}
    assert items == {item for subject, item in heard if subject == codes[0]}


def test_a_pause_keeps_the_trial_in_hand(make_lab):
    lab = make_lab()
    taker = lab.taker().consent().to_trial()
    with lab.app.app_context():
        set_state(get_study("study"), "paused")
    assert "not open at the moment" in taker.rate().page
    assert "not open at the moment" in lab.taker().get(lab.link).page
    assert len(lab.rows()) == 6


def test_a_preview_leaves_no_ratings(make_lab):
    lab = make_lab("tasks: [overall]")
    with lab.app.app_context():
        set_state(get_study("study"), "draft")
        token = roster.start_preview(get_study("study")).token
    assert "This is a preview" in Taker(lab.app, f"{lab.link}join/{token}/").consent().finish().page
    assert lab.rows() == []


def listen(taker, method, *, headphones):
    """Answer as ears would: with each channel apart, or with both mixed in the air."""
    attempt = re.search(r'name="attempt" value="(\d)"', taker.page)[1]
    form = {"attempt": attempt}
    for round_ in range(6):
        wav = taker.client.get(f"{taker.home}headphones/{attempt}/{round_}").data
        sounds = soundfile.read(io.BytesIO(wav))[0].reshape(3, -1, 2)
        if method == "huggins" and headphones:
            answer = np.argmax(np.square(sounds[..., 0] - sounds[..., 1]).sum(axis=1))
        elif method == "huggins":
            answer = "cannot tell"
        else:
            answer = np.argmin(
                np.square(sounds if headphones else sounds.sum(axis=2, keepdims=True)).sum(axis=(1, 2))
            )
        form[f"round{round_}"] = str(answer)
    return taker.post(**form)


@pytest.mark.parametrize("method", ["huggins", "antiphase"])
def test_the_headphone_check_is_marked_on_the_server(make_lab, method):
    lab = make_lab(f"remote: {{headphone_check: {method}}}", items=1)
    good, bad = (lab.taker().consent().post().post() for _ in range(2))
    assert listen(good, method, headphones=True).step == "part1-training"
    assert "try once more" in listen(bad, method, headphones=False).page
    assert listen(bad, method, headphones=False).step == "part1-training"
    for taker in (good, bad):
        taker.to_trial().rate()
    results = {(row["subject"], row["headphones_passed"].lower()) for row in lab.rows()}
    assert results == {(good.code, "true"), (bad.code, "false")}
