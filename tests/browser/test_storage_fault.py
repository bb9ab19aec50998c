import sys

import pytest
from playwright.sync_api import expect

from harness.servers import Server, exported
from harness.sitting import rate, scores_by_trial, shown, to_first_trial
from harness.studies import make_study
from tests.faults.disks import no_writes


@pytest.mark.skipif(sys.platform != "linux", reason="the fault is made with Linux's means")
def test_a_database_that_cannot_be_written_is_shown_and_waited_out(page, tmp_path):
    with Server(tmp_path / "data", make_study(tmp_path / "study", settings="anchors: []")) as server:
        rate(to_first_trial(page, server.link), [100, 0, 35])
        with no_writes(server):
            page.click("#next")
            expect(page.get_by_role("alert")).to_contain_text("Not saved yet")
            page.reload()
            assert shown(page) == [100, 0, 35]
            page.click("#next")
            expect(page.get_by_role("alert")).to_contain_text("Not saved yet")
            assert exported(server.data, "study") == []
        page.wait_for_url("**/part1-trial-2")
    assert scores_by_trial(exported(server.data, "study")) == {("overall", 1): [100, 0, 35]}
