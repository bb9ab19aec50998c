import numpy as np
import pytest

from mushra_app.demo.study import write_demo_study, write_item
from mushra_app.operations.synthesis.pieces import WALTZ
from mushra_app.studies.check import check_study
from mushra_app.studies.folder import open_study
from mushra_app.studies.items import load_item


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    write_demo_study(folder)
    return open_study(folder)


def test_the_demo_is_a_study_without_even_a_warning(demo):
    result = check_study(demo)
    assert (result.items, result.estimates, result.problems) == (5, 30, ())
    assert [question.name for question in demo.settings.questionnaire] == ["location", "headphones"]


def test_every_system_separates_and_their_quality_spreads(demo):
    for files in demo.items:
        audio = load_item(files)
        assert audio.target.shape == (5 * audio.rate, 2)
        before = np.linalg.norm(audio.interference)
        gains_db = {
            system: 20 * np.log10(before / np.linalg.norm(estimate - audio.target))
            for system, estimate in audio.estimates.items()
        }
        assert min(gains_db.values()) > 0, files.name
        assert gains_db["oracle-wiener"] == max(gains_db.values()) > min(gains_db.values()) + 4
        assert min(gains_db["binaural-map"], gains_db["binaural-ml"]) > 3, files.name


def test_the_demo_is_the_same_every_time(demo, tmp_path):
    write_item(tmp_path, WALTZ)
    again = {path.relative_to(tmp_path): path.read_bytes() for path in tmp_path.rglob("*.wav")}
    assert len(again) == 9
    assert all((demo.path / WALTZ.name / name).read_bytes() == content for name, content in again.items())
