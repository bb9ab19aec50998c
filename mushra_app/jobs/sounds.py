"""Jobs on audio: a stored study's, or what was uploaded."""

import math
from pathlib import Path
from typing import Any

from analysis.wording import count
from anchors import Meter
from mushra_app.commands.flags import parse_flags, pick
from mushra_app.errors import MushraError
from mushra_app.jobs.archives import pack
from mushra_app.jobs.layout import study_root
from mushra_app.jobs.run import Outcome, Run
from mushra_app.operations.scoring import files, musdb
from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.run import score_items
from mushra_app.operations.scoring.table import Scores, describe_sources, write_scores
from mushra_app.storage.snapshot import load_study
from mushra_app.studies.anchor_files import write_anchors
from mushra_app.studies.folder import open_study
from mushra_app.studies.patterns import visible
from sepmetrics.peass.settings import PRESETS

SHOWN_ROWS = 100
_SHOWN = ("OPS", "TPS", "IPS", "APS", "SDR", "ISR", "SIR", "SAR")
_TABLES = ("scores.csv", "scores.xlsx", "scores.json")


def score(run: Run) -> Outcome:
    given = parse_flags("score", run.arguments.get("flags", ["--anchors", "--reference"]))
    extras = {name: run.scratch / name for name in ("components", "museval") if run.arguments.get(name)}
    options = ScoringOptions(
        mapping=_mapping(run, given["mapping"]),
        front_end=PRESETS.get(given["front_end"]),
        measures=tuple(name.strip().lower() for name in given["measures"].split(",")),
        components=extras.get("components"),
        museval=extras.get("museval"),
        **pick(given, "cues", "anchors", "reference", "align"),
    )
    scores = _score(run, options, given["scheduler"])
    if not scores.rows:
        return Outcome(errors=scores.failures, warnings=scores.warnings)
    for name in _TABLES:
        write_scores(scores, run.out / name)
    zips = [pack(path.rglob("*"), path, run.out / f"{name}.zip") for name, path in extras.items()]
    mapping = f" Mapping: {describe_sources(scores.sources)}." if scores.sources else ""
    summary = [f"Scored {count(len(scores.rows), 'sound')}.{mapping}"]
    return Outcome(summary, scores.warnings, scores.failures, [*_TABLES, *zips], {"table": _shown(scores)})


def anchors(run: Run) -> Outcome:
    if run.study:
        folder = load_study(run.data_dir, run.study).folder
        if not (paths := list(folder.glob("*/anchors/*"))):
            raise MushraError("This study has no anchors. Choose some in its settings.")
        summary = [f"{count(len(paths), 'anchor')}, at the level that subjects hear."]
        return Outcome(summary, files=[pack(paths, folder, run.out / "anchors.zip")])
    given = parse_flags("anchors", run.arguments["flags"])
    level = given["full_scale_db_spl"]
    written = write_anchors(
        run.files("target")[0],
        run.files("others"),
        run.out,
        meter=Meter(given["loudness"]) if level is None else Meter(given["loudness"], level),
        names=[f"anchor_{name}" for name in given["only"]],
        **pick(given, "seed", "keep_level"),
    )
    warnings = list(written.warnings)
    if written.gain < 1:
        lowered = f"So that none clips, all are lowered by {-20 * math.log10(written.gain):.2f} dB"
        warnings.append(f"{lowered}. Lower the reference and the estimates by as much.")
    paths = list(written.paths.values())
    names = [pack(paths, run.out, run.out / "anchors.zip"), *(path.name for path in paths)]
    return Outcome([f"Made {count(len(paths), 'anchor')}."], warnings, files=names)


def _mapping(run: Run, name: str | None) -> Any:
    if uploaded := run.files("mapping_file"):
        return uploaded[0]
    if trained := run.arguments.get("trained"):
        if not (run.data_dir / trained).is_file():
            raise MushraError("The chosen mapping has been deleted. Retrain, or choose another.")
        return run.data_dir / trained
    return False if name == "none" else name


def _score(run: Run, options: ScoringOptions, scheduler: str | None) -> Scores:
    """No form has a field for `scheduler`: it comes from the server's environment."""
    how: dict[str, Any] = {
        "cache": run.cache,
        "jobs": run.cores,
        "scheduler": scheduler,
        "progress": run.progress,
    }
    if run.study:
        return score_folder(load_study(run.data_dir, run.study).folder, options, **how)
    if "target" in run.uploads:
        mixture = next(iter(run.files("mixture")), None)
        item = files.item_of_files(
            run.files("target")[0], run.files("others"), run.files("estimates"), mixture
        )
        return score_items([item], options, flat=True, **how)
    if "estimates" in run.uploads:
        items, problems = musdb.pair_trees(
            _unwrapped(run.tree("folder")), [_unwrapped(run.tree("estimates"))]
        )
        return score_items(items, options, problems=problems, **how)
    root = study_root(run.tree("folder"))
    open_study(root, confined=True)
    return score_folder(root, options, **how)


def _unwrapped(tree: Path) -> Path:
    """The folder that was dropped or zipped, whose name is the system's."""
    inner = visible(tree)
    is_wrapper = len(inner) == 1 and any(path.is_dir() for path in visible(inner[0]))
    return inner[0] if is_wrapper else tree


def _shown(scores: Scores) -> dict[str, Any]:
    """The first rows, as text."""
    columns = [name for name in _SHOWN if not all(math.isnan(row[name]) for row in scores.rows)]

    def cell(value: float) -> str:
        return "–" if math.isnan(value) else f"{value:.1f}".replace("inf", "∞").replace("-", "−")

    rows = [
        [r["item"], r["condition"], *(cell(r[name]) for name in columns)] for r in scores.rows[:SHOWN_ROWS]
    ]
    return {"columns": columns, "rows": rows, "total": len(scores.rows)}
