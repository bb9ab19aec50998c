"""Jobs on audio: a stored study's, or what was uploaded."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.wording import count
from mushra_app.errors import MushraError
from mushra_app.jobs.archives import pack
from mushra_app.jobs.layout import study_root
from mushra_app.jobs.options import options_of, scoring_options
from mushra_app.jobs.reading import ask
from mushra_app.jobs.run import Outcome, Run
from mushra_app.operations.anchors import AnchorOptions, make_anchors
from mushra_app.operations.scoring.applicability import applicable
from mushra_app.operations.scoring.columns import page_decimals
from mushra_app.operations.scoring.operation import Audio, Folder, NamedFiles, Trees
from mushra_app.operations.scoring.operation import score as score_audio
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.summary import summarise
from mushra_app.operations.scoring.summary_text import legend, summary_cells
from mushra_app.operations.scoring.table import Scores, describe_sources, write_scores
from mushra_app.operations.scoring.text import printed_columns
from mushra_app.options import folders
from mushra_app.storage.snapshot import load_study
from mushra_app.studies.layouts.choices import SeveralReadings
from mushra_app.studies.patterns import visible

SHOWN_ROWS = 100
_TABLES = ("scores.csv", "scores.xlsx", "scores.json")


def score(run: Run) -> Outcome:
    extras = {name: run.scratch / name for name in folders(ScoringOptions) if run.arguments.get(name)}
    options = scoring_options(run.arguments)
    places: dict[str, Any] = {"mapping": _mapping_file(run) or options.mapping, **extras}
    places["reading"] = (*options.reading, *run.arguments.get("reading", ()))
    understood: list[str] = []
    try:
        scores = score_audio(
            _audio(run),
            replace(options, **places),
            cache=run.cache,
            jobs=run.cores,
            scheduler=os.environ.get("MUSHRA_SCHEDULER") or None,  # The server's own: no form may name one.
            progress=run.progress,
            tell=understood.append,
        )
    except SeveralReadings as doubt:
        return ask(doubt)
    if not scores.rows:
        return Outcome(errors=scores.failures, warnings=scores.warnings)
    for name in _TABLES:
        write_scores(scores, run.out / name)
    zips = [pack(path.rglob("*"), path, run.out / f"{name}.zip") for name, path in extras.items()]
    mapping = f" Mapping: {describe_sources(scores.sources)}." if scores.sources else ""
    summary = [f"Scored {count(len(scores.rows), 'sound')}.{mapping}", *(() if run.study else understood)]
    files, data = [*_TABLES, *zips], {"table": _shown(scores)}
    if len({row["item"] for row in scores.rows}) > 1 and (averages := summarise(scores)).measures:
        from mushra_app.operations.scoring.summary_files import write_summary

        files += [path.name for path in write_summary(averages, run.out / "summary.csv")]
        words = " ".join([legend(averages), *averages.cautions()])
        data["summary"] = {"cells": summary_cells(averages)[: SHOWN_ROWS + 1], "legend": words}
    return Outcome(summary, scores.warnings, scores.failures, files, data)


def anchors(run: Run) -> Outcome:
    if run.study:
        folder = load_study(run.data_dir, run.study).folder
        if not (paths := list(folder.glob("*/anchors/*"))):
            raise MushraError("This study has no anchors. Choose some in its settings.")
        summary = [f"{count(len(paths), 'anchor')}, at the level that subjects hear."]
        return Outcome(summary, files=[pack(paths, folder, run.out / "anchors.zip")])
    options = options_of(AnchorOptions, run.arguments)
    written = make_anchors(run.files("target")[0], run.files("others"), run.out, options)
    paths = list(written.paths.values())
    names = [pack(paths, run.out, run.out / "anchors.zip"), *(path.name for path in paths)]
    return Outcome([f"Made {count(len(paths), 'anchor')}."], written.warnings, files=names)


def _mapping_file(run: Run) -> Path | None:
    if uploaded := run.files("mapping_file"):
        return uploaded[0]
    if trained := run.arguments.get("trained"):
        if not (run.data_dir / trained).is_file():
            raise MushraError("The chosen mapping has been deleted. Retrain, or choose another.")
        return run.data_dir / trained
    return None


def _audio(run: Run) -> Audio:
    if run.study:
        return Folder(load_study(run.data_dir, run.study).folder)
    if "target" in run.uploads:
        mixture = next(iter(run.files("mixture")), None)
        return NamedFiles(run.files("target")[0], run.files("estimates"), run.files("others"), mixture)
    if "estimates" in run.uploads:
        return Trees(_unwrapped(run.tree("folder")), [_unwrapped(run.tree("estimates"))])
    return Folder(study_root(run.tree("folder")), confined=True)


def _unwrapped(tree: Path) -> Path:
    """The folder that was dropped or zipped, whose name is the system's."""
    inner = visible(tree)
    is_wrapper = len(inner) == 1 and any(path.is_dir() for path in visible(inner[0]))
    return inner[0] if is_wrapper else tree


def _shown(scores: Scores) -> dict[str, Any]:
    """The first rows, as text."""
    values = list(map(applicable, scores.rows))
    columns = [name for name in printed_columns(scores) if not all(math.isnan(row[name]) for row in values)]

    def cell(row: dict[str, Any], name: str) -> str:
        text = f"{row[name]:z.{page_decimals(name)}f}"
        return "–" if math.isnan(row[name]) else text.replace("inf", "∞").replace("-", "−")

    rows = [[r["item"], r["condition"], *(cell(r, name) for name in columns)] for r in values[:SHOWN_ROWS]]
    return {"columns": columns, "rows": rows, "total": len(scores.rows)}
