import numpy as np
import pytest
import soundfile

from harness.studies import make_study
from mushra_app.errors import MushraError
from mushra_app.operations.scoring.explain import explain_estimate


@pytest.mark.parametrize("channels", [1, 2])
def test_an_explanation_shows_when_the_interference_comes(tmp_path, channels):
    item = make_study(tmp_path, items=1, seconds=2, rate=8000, channels=channels) / "item1"
    target, other = (soundfile.read(item / f"{name}.wav")[0] for name in ("target", "other"))
    other[:8000] = 0
    soundfile.write(item / "other.wav", other, 8000, "FLOAT")
    soundfile.write(item / "estimates/leaky.wav", target + 0.5 * other, 8000)
    found = explain_estimate(tmp_path, "item1", "leaky", window_s=0.5, hop_s=0.5)
    assert found.times_s.tolist() == [0.25, 0.75, 1.25, 1.75]
    assert found.sir[:2].min() > found.sir[2:].max() + 10
    assert [each.shape for each in found.components.values()] == [target.shape] * 4
    assert np.corrcoef(found.components["interference"].ravel(), other.ravel())[0, 1] > 0.9
    assert found.scores["peass_SIR"] < found.scores["peass_SAR"]


def test_hidden_conditions_can_be_explained(study):
    assert np.isposinf(explain_estimate(study, "item1", "reference").sdr).all()
    assert explain_estimate(study, "item1", "anchor_interference").sir.max() < 10


@pytest.mark.parametrize(("item", "condition"), [("item9", "system-a"), ("item1", "system-z")])
def test_unknown_names_are_refused(study, item, condition):
    with pytest.raises(MushraError, match=r"has no (item 'item9'|condition 'system-z')"):
        explain_estimate(study, item, condition)
