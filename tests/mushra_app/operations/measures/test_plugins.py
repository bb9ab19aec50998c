"""The example of docs/measures.md, installed as pip would install it, and ways for it to go wrong."""

import importlib
import json
import math
import os
import re
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import soundfile
from click.testing import CliRunner

from harness.studies import make_study
from mushra_app.commands import main
from mushra_app.console.explore.comparison import Row, column_groups
from mushra_app.errors import MushraError
from mushra_app.operations import measures
from mushra_app.operations.measures import all_measures, default_measures, plugin_problems, registry
from mushra_app.operations.scoring.columns import defined
from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.text import readable
from mushra_app.operations.training.features import StudySounds, read_scores
from mushra_app.operations.training.tasks import is_outside
from mushra_app.progress import silent
from sepmetrics.mapping import Input, Mapping, Network
from sepmetrics.peass import VERSION_2
from tests.mushra_app.operations.scoring.test_cluster import dask  # noqa: F401

PAGE = (Path(__file__).parents[4] / "docs/measures.md").read_text(encoding="utf-8")
EXAMPLE, PYPROJECT = (re.findall(rf"```{kind}\n(.*?)```", PAGE, re.S)[0] for kind in ("python", "toml"))
BOTH = ScoringOptions(measures=("bss", "level"))
HALF_DB = 20 * math.log10(0.5)


def changed(fields):
    return f"{EXAMPLE}\nimport dataclasses\nMEASURE = dataclasses.replace(MEASURE, {fields})\n"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a package where this process and new ones find it."""
    site, modules = tmp_path / "site", set()
    site.mkdir()
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for module in modules:
            sys.modules.pop(module, None)
        importlib.invalidate_caches()
        registry._discover.cache_clear()

    def write(source=EXAMPLE, *, module="level_measure", version="1.0"):
        ((group, points),) = tomllib.loads(PYPROJECT)["project"]["entry-points"].items()
        (site / f"{module}.py").write_text(source, encoding="utf-8")
        info = site / f"{module}-0.dist-info"
        info.mkdir(exist_ok=True)
        (info / "METADATA").write_text(f"Name: {module}\nVersion: {version}\n", encoding="utf-8")
        entry = points["level"].replace("level_measure", module)
        (info / "entry_points.txt").write_text(f"[{group}]\nlevel = {entry}\n", encoding="utf-8")
        modules.add(module)
        forget()

    yield write
    forget()


@pytest.fixture
def study(tmp_path):
    """Each item's one estimate is its target at half the amplitude."""
    folder = make_study(tmp_path / "study", systems=1, rate=8000)
    for item in folder.iterdir():
        target, rate = soundfile.read(item / "target.wav")
        soundfile.write(item / "estimates/system-a.wav", target / 2, rate, subtype="FLOAT")
    return folder


def levels(rows):
    return [row["level_error"] for row in rows]


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_the_command_gives_a_plugins_column(install, study, jobs):
    install()
    words = ["score", str(study), "--measures", "level", "--jobs", str(jobs), "--json"]
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert levels(json.loads(result.stdout)) == pytest.approx([HALF_DB] * 2)


@pytest.mark.slow
def test_a_cluster_computes_a_plugin_and_refuses_one_that_its_workers_lack(install, study, request):
    install()
    address, *_ = request.getfixturevalue("dask")
    assert levels(score_folder(study, BOTH, scheduler=address).rows) == pytest.approx([HALF_DB] * 2)
    install(changed("name='later', columns=(Column('later'),)"), module="later_measure")
    with pytest.raises(MushraError, match=r"without the measure later.*plug-ins"):
        score_folder(study, ScoringOptions(measures=("later",)), scheduler=address)


def test_one_module_in_the_package_is_a_measure(install, tmp_path, monkeypatch, study):
    folder = tmp_path / "more"
    folder.mkdir()
    (folder / "level.py").write_text(changed("default=True, order=0"), encoding="utf-8")
    monkeypatch.setattr(measures, "__path__", [*measures.__path__, str(folder)])
    registry._discover.cache_clear()
    assert default_measures() == ("level", "quality", "peass", "bss")
    assert readable(score_folder(study, BOTH)).split()[:4] == ["item", "condition", "level_error", "SDR"]
    del sys.modules[f"{measures.__name__}.level"], measures.level


def test_the_printed_table_and_the_explorer_show_it(install, study):
    install()
    scores = score_folder(study, ScoringOptions(measures=("level",)))
    header, first, *_ = map(str.split, readable(scores).splitlines())
    assert (header, first) == (["item", "condition", "level_error"], ["item1", "system-a", "-6.0", "[1]"])
    row = Row(None, "system-a", {}, defined(scores.rows[0]))
    assert column_groups([], [row]) == [("Level error, dB", {"level_error": "level_error"})]


def test_training_and_mappings_use_it(install, study, tmp_path):
    install()
    sounds = StudySounds(study, tmp_path / "cache", 1, silent)
    table = sounds.features(VERSION_2, ["level_error"], old_saliences=False).set_index("condition")
    assert list(table.loc["system-a", "level_error"]) == pytest.approx([HALF_DB] * 2)
    assert not is_outside("level_error")

    pd.DataFrame([{"item": "a", "condition": "b", "level_error": 3.5}]).to_csv(
        tmp_path / "s.csv", index=False
    )
    assert list(read_scores(tmp_path / "s.csv", [], VERSION_2)[0]["level_error"]) == [3.5, 0]

    network = Network((Input("level_error", low=-9, high=9),), ((1.0,),), (0.0,), (100.0,), output="sum")
    scores = score_folder(study, ScoringOptions(mapping=Mapping("mine", {"overall": network})))
    assert scores.rows[0]["OPS"] == pytest.approx(100 / (1 + math.exp(-HALF_DB)), rel=1e-5)


def test_a_new_revision_or_version_is_measured_again(install, study, tmp_path):
    def reused(*arguments, **options):
        install(*arguments, **options)
        return score_folder(study, BOTH, cache=tmp_path / "cache").reused

    assert [reused(), reused(), reused(changed("revision=2")), reused(version="1.1")] == [0, 2, 0, 0]


def test_a_missing_package_gets_its_install_command(install, study):
    needs = "default=True, requires=(Requirement('no_such_meter', 'pip install meter'),)"
    install(f"from mushra_app.operations.measures import Requirement\n{changed(needs)}")
    assert "level" in all_measures() and "level" not in default_measures()
    with pytest.raises(MushraError, match="Install it with `pip install meter`"):
        score_folder(study, BOTH)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_meter", "No module named 'no_such_meter'"),
        ("raise SystemExit(3)", "SystemExit"),
        ("MEASURE = 5", "is not a Measure"),
        (changed("columns=('level_error',)"), "must be a tuple of Column"),
        (changed("name='a,b'"), "is no name"),
        (changed("name='bss'"), "mushra-lab has a measure named bss too"),
        (changed("columns=(Column('sdr'),)"), "sdr is also a column of the measure bss"),
        (changed("columns=(Column('notes'),)"), "the scores table itself"),
    ],
    ids=range(8),
)
def test_a_broken_plugin_is_named_and_stops_nothing_else(install, study, source, cause):
    install(source)
    assert CliRunner().invoke(main, ["score", "--help"]).exit_code == 0
    scores = score_folder(study, ScoringOptions(measures=("bss",)))
    level, warning = sorted(scores.warnings, key=lambda each: "below the target" not in each)
    assert "below the target" in level
    assert "level_measure 1.0 is left out" in warning and cause in warning
    assert len(scores.rows) == 2 and not scores.failures
    with pytest.raises(MushraError, match=re.escape(cause)):
        score_folder(study, BOTH)


def test_two_plugins_that_clash_are_both_left_out(install):
    install()
    install(changed("name='other'"), module="other_measure")
    assert not {"level", "other"} & set(all_measures())
    assert len(plugin_problems()) == 2


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ("1 / 0", "level_measure 1.0 raised ZeroDivisionError"),
        ("[]", "one result for each estimate"),
        ("[{'level_error': 1}]", "other than a MeasureResult"),
        ("[MeasureResult({})]", "no value for level_error"),
        ("[MeasureResult({'level_error': 1, 'SDR': 99})]", "returned SDR, but its columns are level_error"),
        ("[MeasureResult({'level_error': '1'})]", "other than a number for level_error"),
        ("[MeasureResult({'level_error': 1}, 'A note.')]", "not a list of sentences"),
        ("[MeasureResult(failure='It is too short.')]", "It is too short."),
        ("given.estimates[0].fill(0)", "one result for each estimate"),
    ],
)
def test_a_plugin_that_fails_costs_only_its_own_columns(install, study, tmp_path, returned, cause):
    install(changed(f"order=0, compute=lambda given: {returned}"))
    for _ in range(2):
        scores = score_folder(study, BOTH, cache=tmp_path / "cache")
        assert "Level error was not measured" in scores.failures[0] and cause in scores.failures[0]
    assert "level_error" not in scores.columns
    assert scores.rows[0]["SDR"] == pytest.approx(-HALF_DB)
