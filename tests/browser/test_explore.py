"""From a rated study with no scores to hearing an estimate's components, in Chromium."""

from playwright.sync_api import expect

from harness.studies import make_study
from harness.subjects import Taker
from mushra_app.storage.publishing import publish
from mushra_app.studies.folder import open_study
from tests.browser.hosted import await_jobs, hosted
from tests.browser.test_console import SYSTEM, check

ITEM = f"item {SYSTEM}"
SETTINGS = f"""
loudness: none
anchors: []
tasks: [overall, {{name: own, title: "{SYSTEM}", question: How warm is it}}]
"""


def test_exploring(page, tmp_path):
    folder = make_study(tmp_path / "study", settings=SETTINGS)
    for path in folder.glob("*/estimates/system-b.wav"):
        path.rename(path.with_stem(SYSTEM))
    (folder / "item1").rename(folder / ITEM)
    with hosted(page, tmp_path / "data") as app:
        with app.app_context():
            key = publish(open_study(folder)).study.key
        for _ in range(2):
            Taker(app, f"/s/{key}/").consent().finish()
        page.goto(f"{page.url}studies/{key}/explore")
        with page.expect_navigation():
            page.get_by_role("button", name="Score the sounds").click()
        await_jobs(page, app)

        systems = page.get_by_role("region", name="Systems", exact=True)
        systems.get_by_role("link", name="SDR", exact=True).click()
        expect(systems.locator("tbody th")).to_have_text(["reference", "system-a", SYSTEM])
        expect(systems.locator("[aria-sort=descending]")).to_have_text("SDR")
        expect(page.locator(".scatter figcaption b")).to_have_text(["Overall", SYSTEM])
        expect(page.locator(".scatter circle")).to_have_count(8)
        check(page, dark=True)

        page.get_by_role("region", name="Sounds").get_by_role("link", name=SYSTEM).first.click()
        await_jobs(page, app)
        expect(page.locator(".heading h2")).to_have_text(f"{SYSTEM} on {ITEM}")
        expect(page.locator(".lead")).to_contain_text("Its quality is")
        expect(page.locator(".verdict")).to_contain_text("2nd of 2 systems. Its weakest point")
        page.get_by_role("button", name="Estimate").click()
        page.keyboard.press("4")
        expect(page.locator("[aria-pressed=true]")).to_have_text("Interference")
        expect(page.locator(".playhead")).not_to_have_attribute("style", "transform: translateX(0%);")
        page.keyboard.press("4")
        lane = page.get_by_alt_text("Spectrogram: Artifacts")
        assert lane.evaluate("(image) => image.naturalWidth") > 0
        lane.scroll_into_view_if_needed()
        box = lane.bounding_box()
        page.mouse.click(box["x"] + 0.7 * box["width"], box["y"] + 9)
        expect(page.get_by_label("Position")).to_have_value("0.7")
        assert abs(page.locator(".playhead").bounding_box()["x"] - box["x"] - 0.7 * box["width"]) < 2
        check(page)

        page.get_by_label("Item", exact=True).select_option("item2")
        expect(page.locator(".heading h2")).to_have_text(f"{SYSTEM} on item2")
        page.get_by_role("navigation", name="Systems").get_by_role("link", name="system-a").click()
        expect(page.locator(".lead")).to_contain_text("1st of 2 systems")
