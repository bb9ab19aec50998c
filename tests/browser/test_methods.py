"""Each method in Chromium, from the welcome page to the export, with a reload halfway."""

import pytest
from playwright.sync_api import expect

from harness.servers import Server, exported
from harness.sitting import press, ready
from harness.studies import make_study
from tests.browser.axe import assert_accessible

LONG = ["Completely collapsed into the middle", "Noticeably narrower than before", "Indistinguishable"]
STUDIES = {
    "mushra": "tasks: [{name: own, question: How wide, reference: false, player: {loop: false}, "
    f"scale: {{low: 0, high: 10, step: 0.5, labels: {LONG}}}}}]",
    "rating": "tasks: [{name: p835, hidden_reference: false, practice: 1, comment_box: true}]",
    "pair": "tasks: [{name: cmos, listen_to_end: true}]",
    "abx": "tasks: [{name: abx, conditions: [system-a], "
    "attention_checks: [{conditions: [system-b, reference]}]}]",
    "bs1116": "tasks: [{name: bs1116, conditions: [system-a]}]",
    "example": "tasks: [mos]\nitems: {item1: &own {text: '![The mixture](media/mix.wav)'}, item2: *own}",
    "papers": "tasks: [target]",
}
LAPTOP = {"viewport": {"width": 1366, "height": 650}}
PHONE = {"viewport": {"width": 375, "height": 667}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    root = tmp_path_factory.mktemp("methods")
    plain = "\nanchors: []\nloudness: none"
    folders = [make_study(root / name, seconds=0.6, settings=text + plain) for name, text in STUDIES.items()]
    (root / "example/media").mkdir()
    make_study(root / "long", items=1, seconds=60).joinpath("item1/other.wav").rename(
        root / "example/media/mix.wav"
    )
    with Server(root / "data", *folders) as server:
        yield server


def start(page, link):
    page.goto(link)
    press(page, "Start")
    page.get_by_role("checkbox").check()
    while "trial" not in page.url:
        go_on(page)
    return ready(page)


def go_on(page):
    with page.expect_navigation():
        page.locator("main .primary:visible").click()
    return ready(page) if "trial" in page.url else page


def play(page, *keys):
    for key in keys:
        page.locator(f"[data-sound='{key}']").click()


def rows(server, page, study, *names):
    return [
        tuple(row[name] for name in names)
        for row in exported(server.data, study)
        if row["subject"] in page.url
    ]


def test_mushra_on_its_own_scale_with_no_reference_and_no_loop(server, new_page):
    page = start(new_page(**LAPTOP), server.links["mushra"])
    expect(page.get_by_role("button", name="Reference")).to_have_count(0)
    for scores in ([0, 4.5, 10], [7, 0.5, 3]):
        for number, score in enumerate(scores, 1):
            page.locator(".slider").nth(number - 1).click()  # A silent sound's slider plays it.
            assert page.locator(".score").nth(number - 1).inner_text() == "–"
            expect(page.locator(".sound[aria-pressed=true]")).to_have_count(0)  # It ends, and is rated then.
            page.get_by_label(f"Rating of sound {number}").fill(str(score))
            if score == 0.5:
                page.reload()
                expect(ready(page).locator(".score")).to_have_text(["7.0", "0.5", "–"])
        go_on(page)
    assert rows(server, page, "mushra", "score", "plays") == [
        (s, "1") for s in ("0", "4.5", "10", "7", "0.5", "3")
    ]


def test_rating_on_three_scales_by_keyboard(server, new_page):
    page = start(new_page(**LAPTOP), server.links["rating"])
    expect(page.locator(".eyebrow")).to_contain_text("Practice 1 of 1")
    page.click("#next")
    expect(page.get_by_role("alert")).to_have_text("Please listen first: Sound.")
    for trial, digits in enumerate(("555", "123", "234", "345", "451")):
        for key in ("s", *digits[:2]):
            page.keyboard.press(key)
        if trial == 2:
            page.keyboard.press("Enter")
            expect(page.get_by_role("alert")).to_have_text("Please choose an answer.")
            page.get_by_label("Comment on this trial").press_sequentially("hiss at 1 s")
            page.reload()
            assert [each.input_value() for each in ready(page).locator(":checked").all()] == ["2", "3"]
            assert_accessible(page)
        page.keyboard.press(digits[2])
        with page.expect_navigation():
            page.keyboard.press("Enter")
        if trial < 4:
            ready(page)
    found = rows(server, page, "rating", "scale", "score", "trial_comment")
    assert [row[0] for row in found] == ["sig", "bak", "ovrl"] * 4
    assert "".join(row[1] for row in found) == "123234345451"
    assert [row[2] for row in found[::3]] == ["", "hiss at 1 s", "", ""]


def test_pair_by_touch_with_each_sound_heard_whole(server, new_page):
    page = start(new_page(**PHONE), server.links["pair"])
    assert_accessible(page)
    for answer in ("A is much better", "B is slightly better"):
        page.get_by_text(answer).tap()
        # Both start, in one go so that A cannot end before B does.
        page.evaluate("document.querySelectorAll('[data-sound]').forEach((button) => button.click())")
        page.tap("#next")
        expect(page.get_by_role("alert")).to_contain_text("Please listen for longer: A")
        expect(page.locator(".sound[aria-pressed=true]")).to_have_count(0)
        page.reload()
        expect(ready(page).get_by_label(answer)).to_be_checked()
        page.get_by_role("button", name="Sound A").tap()
        expect(page.locator(".sound[aria-pressed=true]")).to_have_count(0)
        go_on(page)
    found = rows(server, page, "pair", "score", "condition", "listened_seconds")
    assert [row[0] for row in found] == ["3", "-1"] and {row[1] for row in found} == {"system-a", "system-b"}
    assert all(1.1 < float(row[2]) < 1.5 for row in found)


def test_abx_by_somebody_who_compares_the_sounds_exactly(server, new_page):
    page = start(new_page(**LAPTOP), server.links["abx"])
    assert_accessible(page)
    for trial in range(3):
        urls = page.evaluate("JSON.parse(document.querySelector('#trial').text).playlist.urls")
        sound = {key: page.request.get(f"{server.url}{url}?format=wav").body() for key, url in urls.items()}
        for key in "abx":
            page.keyboard.press(key)
        page.get_by_label("X is A" if sound["X"] == sound["A"] else "X is B").check()
        if trial == 1:
            page.reload()
            expect(ready(page).locator(":checked")).to_have_count(1)
        go_on(page)
    assert (
        rows(server, page, "abx", "score", "plays", "attention_checks", "attention_failed")
        == [("1", "3", "1", "0")] * 2
    )


def test_bs1116_keeps_one_sound_at_five(server, new_page):
    page = start(new_page(**LAPTOP), server.links["bs1116"])
    assert_accessible(page)
    for key in ("b", "ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    expect(page.locator(".score")).to_have_text(["4.8", "5.0"])
    page.click("#next")
    expect(page.get_by_role("alert")).to_have_text("Please listen first: Reference, C.")
    for key in ("r", "c", "Home"):
        page.keyboard.press(key)
    page.reload()
    expect(ready(page).locator(".score")).to_have_text(["5.0", "1.0"])
    expect(page.get_by_label("Rating of sound C")).to_have_attribute("aria-valuetext", "1.0, Very annoying")
    play(go_on(page), "reference", "C", "B")
    page.get_by_label("Rating of sound B").fill("3.7")
    go_on(page)
    found = [
        tuple(map(float, row)) for row in rows(server, page, "bs1116", "position", "grade", "reference_grade")
    ]
    by_place = [(grade, hidden) if position == 1 else (hidden, grade) for position, grade, hidden in found]
    assert by_place == [(5, 1), (3.7, 5)] and {row[0] for row in found} == {1, 2}


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_next_is_in_view_labels_keep_apart_and_only_keyboards_get_keys(server, new_page, device):
    page = new_page(**device)
    for study in ("mushra", "papers"):
        start(page, server.links[study])
        expect(page.locator("#next")).to_be_in_viewport(ratio=1)
        boxes = [each.bounding_box() for each in page.locator(":is(.scale span, .legend li):visible").all()]
        assert len(boxes) >= 3 and not [
            (a, b) for n, a in enumerate(boxes) for b in boxes[:n] if overlap(a, b)
        ]
    assert page.locator(".ticks li").all_text_contents() == ["0", "20", "40", "60", "80", "100"]
    if device is LAPTOP:
        assert not overlap(page.locator(".grading").bounding_box(), page.locator(".steer").bounding_box())
    page.get_by_role("button", name="Guidelines").click()
    assert page.locator("dialog table").is_visible() == (device is LAPTOP)


def overlap(a, b):
    sides = (("x", "width"), ("y", "height"))
    return all(min(a[at] + a[size], b[at] + b[size]) - max(a[at], b[at]) > 1 for at, size in sides)


def test_a_sound_in_the_text_takes_turns_with_the_trials(server, new_page):
    page = start(new_page(**PHONE), server.links["example"])
    example = page.get_by_label("The mixture")
    assert_accessible(page)
    example.press(" ")
    page.wait_for_function("() => document.querySelector('audio').currentTime > 0")
    expect(page.locator(".sound[aria-pressed=true]")).to_have_count(0)
    play(page, 1)
    expect(example).to_have_js_property("paused", True)
    playing = """async (audio) => {
        const button = document.querySelector("[data-sound='1']");
        if (button.ariaPressed === "false") button.click();
        await audio.play();
        return button.ariaPressed;
    }"""
    assert example.evaluate(playing) == "false"
