"""The table of items by systems, in Chromium."""

from playwright.sync_api import expect

from harness.layouts import lay_out
from tests.browser.axe import assert_accessible
from tests.browser.hosted import await_jobs, hosted


def test_a_column_is_made_the_reference_renamed_and_dropped(page, tmp_path):
    files = {"studio/{i}.wav": "x", "run 7/{i}.wav": "x ~a", "old/{i}.wav": "x ~b", "noisy/{i}.wav": "x n"}
    folder = lay_out(tmp_path / "mine", files | {"jingle.wav": "j"}, ("p232_001", "p232_002"), seconds=1)
    with hosted(page, tmp_path / "data") as app:
        page.get_by_role("link", name="New study").first.click()
        page.locator("input[webkitdirectory]").set_input_files(folder)
        await_jobs(page, app)
        expect(page.get_by_role("row", name="p232_002")).to_contain_text("run 7/p232_002.wav")
        page.get_by_label("Reference: studio").check()
        page.get_by_label("Role of old").select_option("Drop it")
        page.get_by_label("Role of noisy").select_option("Mixture")
        page.locator("input[value='run 7']").fill("Ours")
        page.set_viewport_size({"width": 360, "height": 740})
        page.emulate_media(color_scheme="dark")
        assert_accessible(page)
        page.get_by_role("button", name="Make the study").click()
        await_jobs(page, app)
        expect(page.get_by_text("ready as a draft: 2 items, 2 estimates")).to_be_visible()
        page.get_by_role("navigation", name="Study").get_by_role("link", name="Sounds").click()
        expect(page.get_by_role("button", name="Ours")).to_be_visible()
