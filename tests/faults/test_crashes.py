import random
import time

import pytest

from harness.servers import Server, exported, mushra
from mushra_app.operations.methods.registry import METHODS
from tests.faults.crowd import await_saves, crowd, wait_for
from tests.remote import stored, taker_at

on_postgresql = pytest.mark.parametrize("database", ["postgresql"], indirect=True)


EVERY_METHOD = """
tasks: [overall, p835, cmos, abx, bs1116]
remote: {items_per_subject: 1}
anchors: []
loudness: none
"""


@pytest.mark.parametrize("folder", [EVERY_METHOD], ids=["every method"], indirect=True)
def test_twenty_kills_in_the_middle_of_submissions(server, ledger):
    rng, interrupted = random.Random(0), 0
    with crowd(ledger, server):
        for _ in range(20):
            await_saves(ledger, 2)
            wait_for(lambda: ledger.unanswered)
            time.sleep(rng.uniform(0, 0.005))
            server.kill()
            interrupted += bool(ledger.unanswered)
            server.start()
    # A confirmed trial is never sent again, so a loss at any of the kills would show in the end.
    assert interrupted >= 10 and len(ledger.saved) >= 40
    assert {row["method"] for row in exported(server.data, "study")} == set(METHODS)


def test_backups_taken_while_subjects_rate(database, server, ledger, tmp_path, monkeypatch):
    confirmed = []
    with crowd(ledger, server):
        for number in range(2):
            await_saves(ledger, 3)
            confirmed.append(ledger.confirmed())
            assert mushra("backup", "--data", server.data, "--out", tmp_path / f"{number}.zip").exit_code == 0
    with monkeypatch.context() as patch:
        patch.delenv("MUSHRA_DATABASE_URL", raising=False)
        for number, before in enumerate(confirmed):
            assert (
                mushra("restore", tmp_path / f"{number}.zip", "--data", tmp_path / f"{number}").exit_code == 0
            )
            restored = stored(tmp_path / f"{number}")
            assert before.items() <= restored.items() <= ledger.saved.items()


@on_postgresql
def test_two_servers_share_a_study_through_a_crash_of_one_and_of_postgresql(
    database, postgres, folder, server, ledger
):
    with Server(server.data, folder) as other:
        assert other.link.removeprefix(other.url) == server.link.removeprefix(server.url)
        taker = taker_at(server, other).consent().to_trial()  # Each request goes to the other server.
        url = taker.trial["playlist"]["urls"]["1"]
        assert taker.client.get(url).data == taker.client.get(url).data != b""
        while taker.step != "thanks":
            taker.put(taker.body([9, None, 7]), "draft")
            assert taker.get(taker.home).trial["sliders"]["scores"] == [9, None, 7]
            assert ledger.save(taker, taker.body([9, 8, 7]))["saved"]
            taker.get(taker.home)
        assert len(ledger.saved) == 6

        with crowd(ledger, server, other):
            await_saves(ledger, 4)
            postgres.crash()
            try:
                assert taker.client.get("/health").status_code == 503
            finally:
                postgres.start()
            await_saves(ledger, 4)
            other.kill()
            other.start()
            await_saves(ledger, 4)
