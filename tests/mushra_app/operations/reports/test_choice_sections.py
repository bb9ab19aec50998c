import numpy as np
import pandas as pd
import pytest

from harness.choices import simulate_choices
from harness.servers import mushra


@pytest.mark.slow
def test_a_report_on_preferences_grades_abx_and_difference_grades(tmp_path):
    rng = np.random.default_rng(0)
    votes = simulate_choices({"a": 0, "b_1": 2.5, "c": 0}, 12, 8, 0, spread=0.3).assign(
        scale_low=-1, scale_high=1
    )
    graded = simulate_choices({"a": 0, "c": 1.5}, 12, 8, 1, grades=3).assign(
        task="cmos", scale_low=-3, scale_high=3
    )
    abx = graded.assign(task="same", method="abx", x="a", scale_low=0, scale_high=1, repeat=0)
    abx = pd.concat([abx.assign(score=1), abx.assign(score=rng.integers(0, 2, len(abx)), repeat=1)])
    grades = graded.drop(columns="versus").assign(
        task="basic", method="bs1116", condition="a", scale_low=-4, scale_high=4
    )
    grades["score"] = np.where(
        grades["subject"] == "3", np.resize([0.5, -0.5], 96), rng.normal(-1, 0.3, 96).round(1)
    )
    pd.concat([votes, graded, abx, grades]).fillna({"repeat": 0}).to_csv(tmp_path / "all.csv", index=False)

    result = mushra("analyze", tmp_path / "all.csv", "--out", tmp_path / "report")
    said = " ".join(result.stdout.split())
    for words in (
        "These ratings are simulated",
        "Of 3 pairs, 2 show a preference",
        "b_1 is preferred to a",
        "c is preferred to a, with a mean grade of",
        "a and c can be told apart",
    ):
        assert words in said, result.output
    tables = {path.stem: pd.read_csv(path) for path in (tmp_path / "report").glob("*.csv")}
    assert tables["screening"].query("excluded")["subject"].tolist() == [3]
    assert tables["abx"]["trials"].item() == 11 * 8 * 2 and len(tables["abx-subjects"]) == 11
    assert tables["bradley-terry"]["condition"][0] == "b_1" and len(tables["preferences"]) == 4
    page = (tmp_path / "report" / "report.html").read_text()
    assert all(words in page for words in ("Bradley-Terry model", "exact binomial", "BS.1116: a one-sided"))
