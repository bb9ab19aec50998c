"""The whole loop in Chromium, with no command but `mushra serve`."""

import csv
import json
import sys

import pytest
from playwright.sync_api import expect

from harness.experimenters import PASSWORD, sign_in
from harness.servers import Server
from harness.sitting import press, rate, ready
from harness.studies import make_study
from tests.browser.axe import assert_accessible

MARKUP = "<img src=x onerror=alert(1)>"
SYSTEM = "&lt;b&gt; system" if sys.platform == "win32" else MARKUP
JOB_MS = 900_000  # Workers give way to everything else on the machine.


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path / "data") as server:
        yield server


def check(page, *, dark=False):
    """At 360 px, where every element of the wide page is there too."""
    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(color_scheme="dark" if dark else "light")
    assert_accessible(page)
    assert page.locator("img[src=x]").count() == 0
    page.set_viewport_size({"width": 1100, "height": 800})


def drop(page, path):
    """As from the desktop, which a script in the page cannot imitate for a folder."""
    box, session = page.locator(".drop").bounding_box(), page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send(
            "Input.dispatchDragEvent", {"type": kind, "x": box["x"] + 9, "y": box["y"] + 9, "data": data}
        )


def tab(page, name):
    with page.expect_navigation():
        page.get_by_role("navigation", name="Study").get_by_role("link", name=name).click()


def finished(page, text):
    expect(page.get_by_text(text).or_(page.locator(".badge.failed")).first).to_be_visible(timeout=JOB_MS)
    assert page.locator(".badge.failed").count() == 0, page.locator("main").inner_text()


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).first.click()
    return started.value.path().read_text(encoding="utf-8-sig")


def take_test(page, link, lowest):
    page.goto(f"{link}?new")
    press(page, "Start")
    page.get_by_role("checkbox").check()
    press(page, "Continue")
    page.get_by_label("Who are you?").fill(MARKUP)
    press(page, "Continue")
    expect(page.locator("main")).to_contain_text(f"Sit still {MARKUP}")
    for name in ("Continue", "Continue", "Start rating"):
        press(page, name)
    for trial in range(3):
        rate(ready(page), [100, lowest + trial, 50 + lowest, 70])
        with page.expect_navigation():
            page.locator("#next").click()


def create(page, folder):
    press(page, "New study")
    check(page)
    lost = []

    def lose_one(route):
        lost.append(route.request.url)
        route.abort()

    page.route("**/uploads/*/0", lose_one, times=1)
    drop(page, folder)
    finished(page, "ready as a draft: 3 items, 6 estimates")
    assert lost


def set_up(page):
    tab(page, "Settings")
    page.get_by_label("Title", exact=True).fill(MARKUP)
    page.get_by_label("Guidelines").fill(f"Sit **still** {MARKUP}")
    for value in ("target", "interference", "artifacts", "anchor_distortion", "anchor_artifacts"):
        page.locator(f"[type=checkbox][value={value}]").uncheck()
    page.get_by_role("button", name="Add a question").click()
    page.get_by_label("Question", exact=True).fill("Who are you?")
    page.get_by_label("Name of its column").fill("who")
    page.get_by_label("Answer", exact=True).select_option("text")
    check(page, dark=True)
    press(page, "Save")
    finished(page, "prepared again")
    expect(page.locator("h1")).to_have_text(MARKUP)

    tab(page, "Sounds")
    anchor = page.get_by_role("button", name="interference")
    anchor.click()
    expect(anchor).to_have_attribute("aria-pressed", "true")
    page.get_by_role("button", name=SYSTEM).click()
    expect(anchor).to_have_attribute("aria-pressed", "false")
    check(page)

    tab(page, "Overview")
    with page.expect_popup() as preview:
        page.get_by_role("button", name="Try it as a subject").click()
    expect(preview.value.get_by_role("link", name="Start")).to_be_visible()
    preview.value.close()
    press(page, "Open the study")
    check(page)
    return page.locator(".copyable code").inner_text()


def test_from_upload_to_retraining(server, new_page, tmp_path):
    folder = make_study(tmp_path / "pilot", items=3)
    for estimate in folder.glob("*/estimates/system-b.wav"):
        estimate.rename(estimate.with_stem(SYSTEM))
    page, subject = new_page(), new_page()
    page.goto(server.output.split("Console: ")[1].split()[0])
    check(page)
    console = sign_in(page, server)
    create(page, folder)
    link = set_up(page)
    study = page.url

    tab(page, "Subjects")
    for lowest in (5, 15, 30):
        take_test(subject, link, lowest)
    subject.close()
    expect(page.locator(".badge.finished")).to_have_count(3)  # Without a reload.
    expect(page.get_by_role("region", name="Interval widths")).to_contain_text("±")
    check(page, dark=True)
    page.locator("#standings a").first.click()
    expect(page.locator(".pairs")).to_contain_text(MARKUP)
    page.get_by_role("button", name="Erase…").click()
    check(page)
    page.get_by_role("button", name="Cancel").click()

    tab(page, "Results")
    press(page, "Export")
    finished(page, "36 ratings by 3 subjects")
    rows = list(csv.DictReader(download(page, "pilot-ratings.csv").splitlines()))
    assert {row["who"] for row in rows} == {MARKUP} and SYSTEM in {row["condition"] for row in rows}
    assert [int(row["score"]) for row in rows[:4]] == [100, 5, 55, 70]

    tab(page, "Results")
    press(page, "Analyse")
    finished(page, "Open the report")
    check(page, dark=True)
    with page.expect_popup() as report:
        page.get_by_role("link", name="Open the report").click()
    expect(report.value.locator("h1")).to_have_text(MARKUP)
    report.value.wait_for_function("() => [...document.images].every((image) => image.naturalWidth)")
    report.value.close()

    tab(page, "Results")
    check(page)
    press(page, "Options of Retraining")
    page.get_by_label("The papers' comparisons").select_option("none")
    page.get_by_text("The search", exact=True).click()
    page.get_by_label("Numbers of sigmoids").fill("1")
    page.get_by_label("Most features").fill("1")
    check(page)
    press(page, "Retrain")
    check(page)
    finished(page, "OPS (overall)")
    assert json.loads(download(page, "mapping.json"))["name"] == "pilot"

    page.goto(f"{study}links")
    page.get_by_label("Labels").fill(MARKUP)
    press(page, "Make links")
    check(page, dark=True)
    for path in (f"{study}settings/yaml", console, f"{console}jobs/", f"{console}tools/"):
        page.goto(path)
        check(page)
    press(page, "Make anchors")
    page.locator("[type=file]").first.set_input_files(folder / "item1" / "target.wav")
    expect(page.get_by_text("target.wav (49 kB): uploaded.")).to_be_visible()
    check(page, dark=True)

    press(page, "Sign out")
    page.get_by_label("Password").fill(f"not {PASSWORD}")
    press(page, "Sign in")
    expect(page.get_by_text("That is not the password.")).to_be_visible()
    check(page, dark=True)
