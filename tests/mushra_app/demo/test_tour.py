import re

import pandas as pd

from harness.experimenters import Experimenter, words
from harness.subjects import Taker
from mushra_app.demo.study import SETTINGS
from mushra_app.demo.tour import NAME, add_tour
from mushra_app.jobs import queue
from mushra_app.operations.synthesis.simulation import simulate_ratings
from mushra_app.storage.snapshot import load_study
from mushra_app.storage.studies import get_study


def test_the_demo_leads_to_the_test_and_to_a_console_of_marked_simulated_subjects(make_lab):
    lab = make_lab(SETTINGS)
    with lab.app.app_context():
        add_tour(lab.app, get_study("study"))
        start = add_tour(lab.app, get_study("study"))
        jobs = queue.find_jobs()[::-1]
        assert [job.kind for job in jobs if job.kind in ("simulate", "train")] == ["simulate", "train"]
        for job in jobs[1:]:
            queue.cancel(job)
    client = lab.app.test_client()
    assert lab.link in client.get(start).text and "/welcome/" not in client.get("/?console=guess").text
    assert (
        "Choose a password" in client.get(re.search(r"/console/welcome/\w+", client.get(start).text)[0]).text
    )

    tour = re.search(r'href="([^"]+)"[^>]*>Take the tour', client.get(start).text)[1]
    assert "A study can mix" in Taker(lab.app, tour).consent().finish().page
    methods = set(load_study(lab.data, "demo-methods").table()["method"])
    assert methods == {"mushra", "rating", "pair", "abx", "bs1116"}

    console = Experimenter(lab.app)
    console.work()
    stored, keys = load_study(lab.data, NAME), ["subject", "task", "item", "condition"]
    tables = (stored.table(), simulate_ratings(stored.folder))
    pd.testing.assert_frame_equal(
        *(t.set_index(keys).sort_index()[["score", "location", "simulated"]] for t in tables)
    )
    assert lab.rows() == []
    for tab in ("", "subjects/", "subjects/sim16/", "results"):
        assert "A program made these ratings" in words(console.get(console.at(tab, NAME)))
    assert "real subjects cannot join" in words(console.post(console.at("state", NAME), state="open"))
