from random import Random

import pytest
from playwright.sync_api import expect

from harness.servers import Server, exported
from harness.sitting import press, rate, ready, scores_by_trial, shown, to_first_trial
from harness.studies import make_study
from mushra_app.studies.settings import TASKS
from tests.browser.axe import assert_accessible


def test_four_tasks_on_the_singing_study_are_exported_as_entered(shared_data, tmp_path, page):
    random, entered = Random(0), {}
    with Server(tmp_path / "data", shared_data / "singing") as server:
        to_first_trial(page, server.link)
        for task in TASKS:
            for trial in range(1, 11):
                entered[task, trial] = scores = random.sample([100, *random.sample(range(100), 7)], 8)
                ready(page)
                for number, score in enumerate(scores, 1):
                    page.keyboard.press(str(number))
                    page.locator(".slider.active input").fill(str(score))
                with page.expect_navigation():
                    page.click("#next")
            if task != TASKS[-1]:
                expect(page.locator("h1")).to_have_text("Take a break")
                press(page, "Continue")
                press(page, "Start rating")
        expect(page.locator("h1")).to_have_text("Thank you")
    rows = exported(server.data, "singing")
    assert scores_by_trial(rows) == entered
    assert len({(row["task"], row["item"], row["condition"]) for row in rows}) == 320
    assert {(row["finished"].lower(), row["plays"]) for row in rows} == {("true", "1")}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    root = tmp_path_factory.mktemp("whole")
    plain = make_study(root / "plain", seconds=2, settings="tasks: [overall, target]\nanchors: [artifacts]")
    questions = (
        "questionnaire: [{name: location, options: [lab, home]}, headphones]\ntasks: [overall, target]"
    )
    keyboard = make_study(root / "keyboard", items=1, systems=1, settings=f"{questions}\nanchors: []")
    german = f"language: de\n{questions}\nremote: {{headphone_check: huggins, completion_code: C0DE}}"
    with Server(
        root / "data", plain, keyboard, make_study(root / "german", items=1, settings=german)
    ) as server:
        yield server


def own_scores(server, page, study="plain"):
    return scores_by_trial(row for row in exported(server.data, study) if row["subject"] in page.url)


def test_sliders_start_unset_and_only_the_playing_one_moves(server, page):
    to_first_trial(page, server.link)
    assert shown(page) == [None] * 4
    expect(page.locator(".slider input:enabled")).to_have_count(0)
    page.get_by_role("button", name="Sound 2").click()
    expect(page.locator(".slider input:enabled")).to_have_accessible_name("Rating of sound 2")
    page.locator(".slider input:enabled").click()  # The very middle, where the unset slider rests.
    page.locator(".slider input").first.click(force=True)
    page.get_by_role("button", name="Reference").click()
    expect(page.locator(".slider input:enabled")).to_have_count(0)
    page.click("#next")
    expect(page.get_by_role("alert")).to_have_text("Still to hear and rate: 1, 3, 4.")
    assert shown(page) == [None, 50, None, None]


def test_the_reminder_and_going_back(server, page):
    rate(to_first_trial(page, server.link), [90, 20, 30, 40])
    page.click("#next")
    page.get_by_role("button", name="Listen again").click()
    assert own_scores(server, page) == {}
    page.click("#next")
    press(page, "Keep my ratings")
    rate(ready(page), [None, 7])
    press(page, "Previous")
    assert shown(page) == [90, 20, 30, 40]
    rate(page, [100])
    press(page, "Trial 2 of 2")
    assert shown(page) == [None, 7, None, None]
    assert own_scores(server, page) == {("overall", 1): [100, 20, 30, 40]}


def test_by_keyboard_alone(server, page):
    def tab_to(name):
        for _ in range(30):
            page.keyboard.press("Tab")
            if name in page.locator(":focus").evaluate_all("all => all.map(e => e.outerHTML).join()"):
                return
        raise AssertionError(f"Tab never reaches {name}")

    def go(name):
        tab_to(name)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    page.goto(server.links["keyboard"])
    go(">Start<")
    tab_to("agree")
    page.keyboard.press("Space")
    go(">Continue<")
    tab_to("radio")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Tab")
    page.keyboard.type("HD 600")
    for _ in range(3):
        go(">Continue<")
    page.keyboard.press("2")
    expect(page.get_by_role("button", name="Sound 2")).to_have_attribute("aria-pressed", "true")
    go(">Start rating<")
    ready(page)
    for key in ("1", "End", "r", "n", "Home", "PageUp", "ArrowUp", "Space"):
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="Sound 2")).to_be_focused()
    expect(page.get_by_label("Rating of sound 2")).to_have_attribute("aria-valuetext", "11, Bad")
    go(">Next<")
    go(">Continue<")
    go(">Start rating<")
    ready(page)
    for number, key in ((1, "ArrowDown"), (2, "End")):
        tab_to(f'"Sound {number}"')
        for each in ("Space", "Tab", key):
            page.keyboard.press(each)
    go(">Finish<")
    assert own_scores(server, page, "keyboard") == {("overall", 1): [100, 11], ("target", 1): [49, 100]}
    assert {(row["location"], row["headphones"]) for row in exported(server.data, "keyboard")} == {
        ("home", "HD 600")
    }


def test_by_touch_on_a_narrow_phone(server, new_page):
    page = new_page(viewport={"width": 360, "height": 640}, has_touch=True, is_mobile=True)
    to_first_trial(page, server.link)
    for number, share in enumerate((0.99, 0.01, 0.3, 0.7), 1):
        page.get_by_role("button", name=f"Sound {number}").tap()
        slider = page.get_by_label(f"Rating of sound {number}")
        box = slider.bounding_box()
        assert box["height"] >= 44 and box["width"] > 180
        slider.tap(position={"x": share * box["width"], "y": 22})
    scores = shown(page)
    assert scores == pytest.approx([100, 0, 30, 70], abs=2)
    with page.expect_navigation():
        page.tap("#next")
    assert own_scores(server, page) == {("overall", 1): scores}


def test_the_waveform_seeks_and_loops(server, page):
    box = to_first_trial(page, server.link).locator(".waveform").bounding_box()

    def drag(start, end):
        page.mouse.move(box["x"] + start * box["width"], box["y"] + 20)
        page.mouse.down()
        page.mouse.move(box["x"] + end * box["width"], box["y"] + 20)
        page.mouse.up()
        return [
            float(page.get_by_label(name).input_value()) for name in ("Loop start", "Loop end", "Position")
        ]

    assert drag(0.75, 0.75) == [0, 2, 1.5]
    assert drag(0.6, 0.1) == [0.2, 1.2, 0.2]
    assert drag(0.5, 0.55) == [1, 1.5, 1]
    assert drag(0.9, 0.99) == [1.5, 2, 1.5]


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (360, "dark")])
def test_every_page_is_accessible_and_fits(server, new_page, width, scheme):
    page = new_page(viewport={"width": width, "height": 740}, color_scheme=scheme)
    for url in (
        server.url,
        f"{server.url}/absent",
        f"{server.links['german']}s001/volume",
        server.links["german"],
    ):
        page.goto(url)
        assert_accessible(page)
    seen = set()
    while not page.url.endswith("thanks"):
        if "trial" in page.url:
            rate(ready(page), [100, 0, 25, 50, 75, 99])
        for control in page.locator("[type=radio][value='0'], [type=checkbox]").all():
            control.check()
        for control in page.locator("[type=text]:visible").all():
            control.fill("<b>x</b>")
        if (kind := page.url.rsplit("/", 1)[1].replace("part2", "part1")) not in seen:
            seen.add(kind)
            assert_accessible(page)
        with page.expect_navigation():
            page.locator("main .primary:visible").click()
    assert len(seen) == 9
    assert_accessible(page)
    page.get_by_role("button", name="Anleitung").click()
    expect(page.get_by_role("dialog")).to_contain_text("Referenz")
    assert_accessible(page)
