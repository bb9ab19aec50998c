import io
import json

import pandas as pd
import pytest
from werkzeug.datastructures import MultiDict

import binaural.masks
import binaural.peaks
from harness.experimenters import Experimenter, words
from mushra_app.commands import main
from mushra_app.console.tool_forms import job_arguments
from mushra_app.console.tools import FILE_TOOLS
from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.jobs.options import options_of, scoring_options
from mushra_app.jobs.queue import enqueue
from mushra_app.operations.reports.options import AnalysisOptions
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.spatial.options import LocatingOptions, MaskingOptions
from mushra_app.operations.training.options import TrainingOptions
from mushra_app.storage.studies import get_study

WANTED = TrainingOptions(
    tasks={"quality": "overall", "target": "target"},
    sigmoids=(1, 2),
    seed=0,
    cues=True,
    exclude={"s1": "asleep", "s2": ""},
    naming=Naming(scale=(-3, 3), anchors=("LP=lp70",)),
)
# As the first release stored them with a job.
FLAGS = [
    *("--task=quality=overall", "--task=target", "--sigmoids=1, 2", "--seed=0", "--cues"),
    *("--exclude=s1=asleep", "--exclude=s2", "--scale", "-3", "3", "--anchor=LP=lp70"),
]


def test_the_command_the_form_and_a_released_job_give_one_object(make_lab, monkeypatch):
    def train(source, out, options, **how):
        raise SystemExit(options)

    monkeypatch.setattr("mushra_app.operations.training.operation.train", train)
    with pytest.raises(SystemExit) as stopped:
        main(["train", "ratings.csv", "--out", "out", *FLAGS], standalone_mode=False)
    form = {
        "task": "quality=overall\r\ntarget",
        "sigmoids": "1, 2",
        "seed": "0",
        "cues": "on",
        "ratings": "x",
    }
    form |= {"exclude": "s1 = asleep\n\ns2", "scale": "-3 3", "anchor": "LP=lp70"}
    arguments, _ = job_arguments(FILE_TOOLS["train"], None, MultiDict(form))
    stored = json.loads(json.dumps(arguments))
    assert stored == arguments  # A double click finds the job that is already queued.
    assert stopped.value.code == options_of(TrainingOptions, stored) == WANTED
    assert options_of(TrainingOptions, {"flags": FLAGS}) == WANTED


def test_a_released_job_shows_and_runs(make_lab):
    lab = make_lab(items=1)
    console = Experimenter(lab.app)
    form = {"measures": ["bss,frames"], "align": ["on"], "mapping": ["published"]}
    arguments = {
        "flags": ["--measures=bss,frames", "--align"],
        "form": form,
        "components": "",
        "tool": "score",
    }
    with lab.app.app_context():
        key = enqueue("score", arguments, study=get_study("study")).key
    console.work()
    assert "Scored 2 sounds" in words(console.get(f"jobs/{key}/"))
    scores = pd.read_csv(io.BytesIO(console.get(f"jobs/{key}/files/scores.csv").data))
    assert scores.SDR_v4.notna().all() and scores.OPS.isna().all()
    again = console.get(console.at(f"results/score?like={key}")).text
    assert 'value="frames" checked' in again and 'value="peass" checked' not in again
    assert scoring_options(arguments).align and scoring_options({}).anchors


@pytest.mark.parametrize("arguments", [{"options": {"components": "/tmp"}}, {"options": {"newer": 1}}])
def test_a_stored_option_that_cannot_be_honoured_is_refused(arguments):
    with pytest.raises(MushraError, match="has no option"):
        options_of(ScoringOptions, arguments)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--scale", "1"], "give two numbers"),
        (["--scale", "1", "nan"], "not a valid number"),
        (["--screening=all"], "not one of mahalanobis"),
    ],
)
def test_bad_text_names_its_field(flags, message):
    with pytest.raises(MushraError, match=message):
        options_of(AnalysisOptions, {"flags": flags})


def test_the_binaural_defaults_are_the_packages():
    assert LocatingOptions.threshold_db == binaural.peaks.THRESHOLD_DB
    assert MaskingOptions.floor_db == binaural.masks.FLOOR_DB
