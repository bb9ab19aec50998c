import subprocess
import sys
from dataclasses import replace

import pytest

from harness.studies import make_study
from mushra_app.errors import MushraError
from mushra_app.operations.measures import all_columns, all_measures, default_measures, measure_of, peass
from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.recipe import resolve
from mushra_app.operations.scoring.text import printed_columns
from sepmetrics.mapping import Input, Mapping, Network
from sepmetrics.peass import VERSION_1
from sepmetrics.peass.cues import CUES

SCORES, RATIOS = "OPS TPS IPS APS", "SDR ISR SIR SAR"


def mapping_of(feature):
    return Mapping("mine", {"overall": Network((Input(feature),), ((1.0,),), (0.0,), (1.0,))})


def test_reading_the_registry_loads_no_large_package():
    program = (
        "import sys; from mushra_app.operations.measures import default_measures; default_measures()\n"
        "assert not {'numpy', 'scipy', 'pandas', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_every_column_has_one_measure():
    assert default_measures() == ("quality", "peass", "bss")
    assert peass.CUES == CUES
    assert len(all_columns()) == sum(len(measure.columns) for measure in all_measures().values())
    assert measure_of("POLQA") is measure_of("SI_SDR_v4") is None


def test_the_declared_columns_are_measured_and_the_target_has_their_perfect_values(tmp_path):
    study = make_study(tmp_path, items=1, systems=1, rate=8000)
    scores = score_folder(study, ScoringOptions(measures=tuple(all_measures()), cues=True, reference=True))
    assert set(scores.columns) - set(all_columns()) == {
        "item",
        "condition",
        "delay_samples",
        "mapping",
        "notes",
    }
    assert set(all_columns()) - set(scores.columns) == {"SNR_source", "PESQ"}  # No noise, and 8 kHz.
    perfect = {name: column.perfect for name, column in all_columns().items() if column.perfect is not None}
    assert {name: scores.rows[-1][name] for name in perfect} == pytest.approx(perfect)


@pytest.mark.parametrize(
    ("options", "printed"),
    [
        (ScoringOptions(), f"quality {SCORES} {RATIOS} SI_SDR"),
        (ScoringOptions(measures=("peass",)), f"{SCORES} {RATIOS}"),
        (
            ScoringOptions(mapping=False),
            f"quality q_overall q_target q_interference q_artifacts {RATIOS} SI_SDR",
        ),
        (ScoringOptions(measures=("bss", "frames")), f"{RATIOS} SI_SDR SDR_v4 ISR_v4 SIR_v4 SAR_v4"),
        (ScoringOptions(measures=("frames",)), "SDR_v4 ISR_v4 SIR_v4 SAR_v4"),
    ],
)
def test_printed_columns(tmp_path, options, printed):
    scores = score_folder(make_study(tmp_path, items=1, systems=1, rate=8000), options)
    assert printed_columns(scores) == printed.split()


@pytest.mark.parametrize(
    ("feature", "more"),
    [("SI_SDR", ["bss"]), ("SAR_v4", ["frames"]), ("bss_q_target", ["bss_saliences"]), ("delay_samples", [])],
)
def test_a_mapping_turns_on_the_measures_that_it_needs(feature, more):
    recipe, _ = resolve(ScoringOptions(measures=(), mapping=mapping_of(feature)))
    assert recipe.measures == ("peass", *more)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mapping": mapping_of("loudness")}, "needs the column loudness, which no installed measure gives"),
        ({"mapping": mapping_of("q_typo")}, "needs the column q_typo"),
        ({"mapping": mapping_of("APS")}, "APS, which is itself the result of a mapping"),
        ({"measures": ("snr",)}, "There is no measure 'snr'. Choose from quality, peass, bss, frames"),
        ({"front_end": "v3"}, "There is no front end 'v3'"),
    ],
)
def test_what_cannot_be_measured_is_refused(changes, message):
    with pytest.raises(MushraError, match=message):
        resolve(replace(ScoringOptions(), **changes))


def test_a_front_end_and_no_mapping_can_be_given_as_words():
    recipe, mapping = resolve(ScoringOptions(front_end="v1", mapping="none"))
    assert (recipe.front_end, mapping) == (VERSION_1, None)
    assert resolve(ScoringOptions(measures=("bss",), mapping="none"))[0].measures == ("bss",)
