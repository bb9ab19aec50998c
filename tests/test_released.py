"""What the first release offered to programs is still there. More may be added."""

import inspect
import json
import pkgutil
import shutil
import subprocess
import sys
import zipfile
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import click
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.io import loadmat

from harness.studies import make_study
from mushra_app.commands import main
from mushra_app.studies.settings import Settings
from mushra_app.web.app import create_app

FIRST_RELEASE = Path(__file__).parent / "fixtures" / "first-release"


@pytest.fixture(scope="module")
def released():
    return json.loads((FIRST_RELEASE / "interface.json").read_bytes())


def require_all(listed, present):
    """Both give the parts of each thing by its name."""
    lost = [name for name in listed if name not in present]
    lost += [
        f"{name}: {part}"
        for name in listed
        if name in present
        for part in listed[name]
        if part not in present[name]
    ]
    assert listed and not lost, "\n".join(["Released, and gone:", *lost])


def commands(command=main, name="mushra"):
    """Each command's flags, their choices and environment variables, and its arguments by position."""
    context, parts = click.Context(command), []
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    parts += [f"argument {n}" for n in range(1, len(arguments) + 1)]
    parts += [f"argument {n}..." for n, each in enumerate(arguments, 1) if each.nargs < 0]
    for option in (each for each in command.params if isinstance(each, click.Option)):
        flags = [*option.opts, *option.secondary_opts]
        parts += [flag + " VALUE" * (0 if option.is_flag else option.nargs) for flag in flags]
        parts += [f"{flag}={choice}" for flag in flags for choice in getattr(option.type, "choices", ())]
        parts += [f"${option.envvar}"] if option.envvar else []
    found = {name: parts}
    for child in command.list_commands(context) if isinstance(command, click.Group) else ():
        found |= commands(command.get_command(context, child), f"{name} {child}")
    return found


def routes(data_dir):
    app, found = create_app(data_dir), {}
    for rule in app.url_map.iter_rules():
        address = rule.rule.replace(app.static_url_path, "/static/<digest>")
        found[address] = sorted({*found.get(address, ()), *rule.methods} - {"HEAD", "OPTIONS"})
    return found


def settings():
    """Each key of study.yaml, with the words that it takes if it is a choice."""
    schema, found = Settings.model_json_schema(), {}

    def visit(node, key):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        found.setdefault(key, []).extend(node.get("enum", ()))
        for name, child in node.get("properties", {}).items():
            visit(child, f"{key}/{name}")
        for child in (*node.get("anyOf", ()), node.get("items"), node.get("additionalProperties")):
            if isinstance(child, dict):
                visit(child, key)

    visit(schema, "study.yaml")
    return found


def parameters(thing):
    try:
        return list(inspect.signature(thing).parameters.values())
    except (TypeError, ValueError):
        return []


def faults_of_call(thing, listed):
    """Why a call with the released parameters would fail. `=` marks a default; after `*`, keywords only."""
    present = parameters(thing)
    kinds = {each.kind for each in present}
    by_position = [each.name for each in present if each.kind <= each.POSITIONAL_OR_KEYWORD]
    by_keyword = {
        each.name for each in present if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    }
    names = [name.rstrip("=") for name in listed]
    optional = {name.rstrip("=") for name in listed if name.endswith("=")}
    if inspect.Parameter.VAR_KEYWORD not in kinds:
        yield from (f"takes no {name}" for name in names if name != "*" and name not in by_keyword)
    for place, name in enumerate(names[: names.index("*")] if "*" in names else names):
        gathered = place >= len(by_position) and inspect.Parameter.VAR_POSITIONAL in kinds
        if name in by_keyword and by_position[place : place + 1] != [name] and not gathered:
            yield f"does not take {name} in place {place + 1}"
    for each in present:
        needed = each.default is each.empty and each.name in by_keyword
        if needed and (each.name in optional or each.name not in names):
            yield f"requires {each.name}"


def faults_of_module(module_name, names):
    try:
        module = import_module(module_name)
    except ImportError as error:
        yield f"{module_name}: {error}"
        return
    for name, listed in names.items():
        try:
            thing = attrgetter(name)(module)
        except (AttributeError, ImportError):
            yield f"{module_name}: {name} is gone"
            continue
        if listed is not None and (faults := list(faults_of_call(thing, listed.split()))):
            yield f"{module_name}: {name} {', '.join(faults)}"


def mushra(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output


def simulated_tables(folder):
    """Simulated ratings of two tasks by two groups, and features that predict them."""
    rng = np.random.default_rng(0)
    levels = {"reference": 1.0, "a": 0.8, "b": 0.6, "c": 0.45, "anchor_distortion": 0.15}
    scores = pd.DataFrame(
        {"item": f"item{n}", "condition": condition}
        | {
            name: level ** rng.uniform(0.7, 1.3)
            for name in ("q_overall", "q_target", "q_interference", "q_artifacts")
        }
        for n in range(5)
        for condition, level in levels.items()
    )
    ratings = pd.concat(
        scores.assign(subject=f"s{n}", task=task, place="AB"[n % 2], simulated=True)
        for n in range(8)
        for task in ("overall", "target")
    )
    ratings["score"] = (100 * ratings["q_overall"] + rng.normal(0, 4, len(ratings))).clip(0, 100).round()
    ratings.drop(columns=scores.columns[2:]).to_csv(folder / "ratings.csv", index=False)
    scores.to_csv(folder / "scores.csv", index=False)
    return folder / "ratings.csv", folder / "scores.csv"


def run_export(folder, out):
    data = shutil.copytree(FIRST_RELEASE / "data", folder / "data")
    for suffix in ("csv", "json", "xlsx", "mat", "zip"):
        mushra("export", "study", "--data", data, "--out", out / f"ratings.{suffix}")
    mushra("export", "study", "--data", data, "--out", out / "webmushra.csv", "--style", "webmushra")


def run_score(folder, out):
    study = make_study(folder / "study", items=1, systems=1)
    every = ["--measures", "peass,bss,frames,bss_saliences", "--cues", "--align"]
    signals = ["--components", out / "components", "--museval", out / "museval"]
    mushra("score", study, "--out", out / "every.csv", *every, *signals)
    for suffix in ("csv", "json", "xlsx"):
        mushra("score", study, "--out", out / f"scores.{suffix}")


def run_analyze(folder, out):
    mushra("analyze", simulated_tables(folder)[0], "--out", out, "--between", "place")


def run_train(folder, out):
    ratings, scores = simulated_tables(folder)
    quick = ["--sigmoids", 1, "--max-features", 2, "--starts", 1, "--screening", "none", "--jobs", 1]
    mushra("train", ratings, "--scores", scores, "--out", out, "--task", "target", *quick)


RUNS = {"export": run_export, "score": run_score, "analyze": run_analyze, "train": run_train}


def json_keys(value, depth=3):
    if isinstance(value, list):
        return {key for each in value for key in json_keys(each, depth)}
    if not isinstance(value, dict) or not depth:
        return set()
    return {*value, *(f"{key}/{inner}" for key in value for inner in json_keys(value[key], depth - 1))}


def columns(path):
    """A table's columns, or what stands for them in another kind of file."""
    match path.suffix:
        case ".csv":
            return list(pd.read_csv(path, nrows=0))
        case ".xlsx":
            sheets = pd.read_excel(path, sheet_name=None, nrows=0)
            return [f"{sheet}/{column}" for sheet, table in sheets.items() for column in table]
        case ".json":
            return sorted(json_keys(json.loads(path.read_bytes())))
        case ".mat":
            return [name for name in loadmat(path) if not name.startswith("__")]
        case ".zip":
            with zipfile.ZipFile(path) as archive:
                return archive.namelist()
    return []


def outputs(command, folder):
    out = folder / "out"
    out.mkdir()
    RUNS[command](folder, out)
    files = (path.relative_to(out) for path in sorted(out.rglob("*")) if path.is_file())
    shown = (file for file in files if not any(part.startswith(".") for part in file.parts))
    return {file.as_posix(): columns(out / file) for file in shown}


def test_commands_keep_their_flags_and_arguments(released):
    require_all(released["commands"], commands())


def test_routes_keep_their_methods(released, tmp_path):
    require_all(released["routes"], routes(tmp_path))


def test_settings_keep_their_keys_and_choices(released):
    require_all(released["settings"], settings())


def test_modules_keep_their_names_and_parameters(released):
    faults = [fault for entry in released["modules"].items() for fault in faults_of_module(*entry)]
    assert not faults, "\n".join(faults)


@pytest.mark.slow
@pytest.mark.parametrize("command", RUNS)
def test_outputs_keep_their_files_and_columns(released, tmp_path, command):
    require_all(released["outputs"][command], outputs(command, tmp_path))


@pytest.mark.parametrize(
    ("function", "faults"),
    [
        (lambda a, b=1, new=2, *, c=3: None, []),
        (lambda a, b=1, **more: None, []),
        (lambda a, b=1: None, ["takes no c"]),
        (lambda a, *, b=1, c=3: None, ["does not take b in place 2"]),
        (lambda a, b, *, c=3, new: None, ["requires b", "requires new"]),
    ],
)
def test_a_changed_signature_is_noticed(function, faults):
    assert list(faults_of_call(function, ["a", "b=", "*", "c="])) == faults


def test_an_old_name_gives_the_very_module_or_object():
    aliases = import_module("mushra_app.aliases")
    for old, new in aliases.MODULES.items():
        module = import_module(f"mushra_app.{old}")
        assert module is import_module(f"mushra_app.{new}")
        assert module.__name__ == module.__spec__.name == f"mushra_app.{new}"
    for owner, lost in aliases.NAMES.items():
        module = import_module(f"mushra_app.{owner}")
        assert not hasattr(module, "never_released")
        for old, new in lost.items():
            assert getattr(module, old) is pkgutil.resolve_name(f"mushra_app.{new}")


def test_an_old_name_works_as_a_programs_first_import():
    program = (
        "from mushra_app.scoring.work import Item\n"
        "from mushra_app.operations.scoring.work import ItemToScore\n"
        "assert Item is ItemToScore"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=Path(__file__).parents[1])
