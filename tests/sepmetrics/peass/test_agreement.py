"""Against what the MATLAB toolbox wrote: its own example, and two studies by Ward et al. (2018)."""

import numpy as np
import pytest
import soundfile

from harness.matlab import example_correlations, score_differences
from sepmetrics import perceptual_scores
from sepmetrics.peass import Components


def test_each_component_of_the_example_correlates_with_the_toolboxs(shared_data):
    correlations = example_correlations(shared_data)
    assert len(correlations) == 4
    assert min(correlations.values()) >= 0.9999


def test_energy_ratios_are_those_of_the_toolboxs_components(shared_data):
    def read(name):
        return soundfile.read(shared_data / "peass-example" / f"{name}.wav")[0]

    theirs = Components(
        *(read(f"targetEstimate_{n}") for n in ("true", "eTarget", "eInterf", "eArtif")), 16000
    )
    others = [read("interfSrc1"), read("interfSrc2")]
    (ours,) = perceptual_scores(read("targetSrc"), others, [read("targetEstimate")], 16000)
    assert ours.ratios == pytest.approx(theirs.energy_ratios(), abs=0.01)


def test_singing_scores(shared_data):
    differences = score_differences(shared_data / "singing")
    assert list(differences) == ["TPS", "IPS", "APS"]
    for name, values in differences.items():
        assert len(values) == 50
        assert np.mean(values) <= 0.7, name
        assert np.median(values) <= 0.45, name


def test_stereo_scores(shared_data):
    values = score_differences(shared_data / "stereo")["OPS"]
    assert len(values) == 24
    assert np.mean(values) <= 0.4
