"""What the first release stored must stay readable. A failure here is mended in the code, not the fixture."""

import csv
import io
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from harness.servers import mushra
from harness.subjects import Taker
from mushra_app.console.access import check_password
from mushra_app.storage.snapshot import load_study
from mushra_app.studies.folder import open_study

FIXTURE = Path(__file__).parents[2] / "fixtures" / "first-release"
LINK = "/s/561c89fc8a/"
UNUSED_INVITATION = "6a1619f3562cef4b2887b527b59a19e0"


@pytest.mark.parametrize(
    ("origin", "database"), [("data", "sqlite"), ("backup.zip", "postgresql")], indirect=["database"]
)
def test_it_opens_whole_and_goes_on(database, origin, data_dir, open_lab):
    if origin == "data":
        shutil.copytree(FIXTURE / origin, data_dir)
    else:
        assert mushra("restore", FIXTURE / origin, "--data", data_dir).exit_code == 0
    lab = open_lab(data_dir)
    with (FIXTURE / "ratings.csv").open(encoding="utf-8-sig", newline="") as file:
        expected = list(csv.DictReader(file))
    assert [{column: row[column] for column in expected[0]} for row in lab.rows()] == expected
    snapshot = load_study(data_dir, "study")
    assert snapshot.simulated and [item.name for item in open_study(snapshot.folder).items] == [
        "item1",
        "item2",
    ]
    with lab.app.app_context():
        check_password("fixture password")

    halfway = lab.taker().get(f"{LINK}?PROLIFIC_PID=halfway")
    assert (halfway.step, halfway.trial["sliders"]["scores"]) == ("part1-trial-2", [7, None, 9])
    url = halfway.trial["playlist"]["urls"]["1"]
    with halfway.client.get(url) as flac, halfway.client.get(f"{url}?format=wav") as wav:
        assert flac.data.startswith(b"fLaC") and wav.data.startswith(b"RIFF")
        np.testing.assert_array_equal(*(soundfile.read(io.BytesIO(each.data))[0] for each in (flac, wav)))
    assert "DONE-1" in halfway.finish().page
    assert Taker(lab.app, f"{LINK}join/{UNUSED_INVITATION}/").consent().finish(q0="0").code.startswith("s004")
    assert len(lab.rows()) == len(expected) + 15 + 18
