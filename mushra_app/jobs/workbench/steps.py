"""The workbench's jobs. Each step is one operation of `mushra binaural`."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from mushra_app.atomic import write_text
from mushra_app.jobs.archives import pack
from mushra_app.jobs.messages import without_paths
from mushra_app.jobs.run import Outcome, Run
from mushra_app.jobs.workbench.inputs import KEPT, Inputs, borrow, keep_uploads
from mushra_app.operations.explaining.playback import write_playable
from mushra_app.operations.spatial.heads import fit_head
from mushra_app.operations.spatial.locating import locate_file
from mushra_app.operations.spatial.mixing import mix_files
from mushra_app.operations.spatial.options import LocatingOptions
from mushra_app.operations.spatial.scene import source_names
from mushra_app.operations.spatial.separating import REPORT, separate_file
from mushra_app.operations.spatial.setup import Setup
from mushra_app.operations.spatial.study import spread_evenly
from mushra_app.studies.audio import read_audio

HEARD_S = 30
"""The page plays this much of each sound. The downloads are whole."""


def begin(run: Run) -> Outcome:
    """Keep a new session's files, and show them: sources are mixed, and a mixture is located."""
    run.progress(0, 0, "Reading the files")
    session = {"folder": run.out.relative_to(run.data_dir).as_posix(), "listing": keep_uploads(run)}
    inputs = borrow(run, session)
    setup = Setup("mix" if inputs.sources else "locate", spread_evenly(len(inputs.sources)))
    if run.arguments.get("example"):
        setup = replace(setup, step="separate", sources=len(inputs.sources))
    outcome = _carry_out(run, inputs, setup)
    return replace(outcome, data=outcome.data | {"listing": session["listing"]})


def proceed(run: Run) -> Outcome:
    return _carry_out(run, borrow(run, run.arguments["session"]), Setup(**run.arguments["setup"]))


def fit(run: Run) -> Outcome:
    fit_head(run.files("sofa")[0], run.out / "head.json", credit=run.arguments["credit"] or None)
    summary = "The head model is fitted. Give it to a new session of the workbench, or to --model."
    return Outcome([summary], files=["head.json"])


def _carry_out(run: Run, inputs: Inputs, setup: Setup) -> Outcome:
    mixture, targets, warnings = _mix(run, inputs, setup)
    report = _analyse(run, mixture, targets, inputs.model, setup)
    estimates = [source["file"] for source in report["sources"] if "file" in source]
    heard = {"mixture": mixture}
    heard |= {
        f"image{number}": path
        for number, path in enumerate(targets, 1)
        if setup.step == "separate" or inputs.sources
    }
    heard |= {f"estimate{number}": run.out / name for number, name in enumerate(estimates, 1)}
    data = {
        "setup": asdict(setup),
        "names": source_names(targets),
        "sources": report["sources"],
        **_write_excerpts(heard, run.out / "heard"),
    }
    results = [
        path for path in run.out.rglob("*") if path.relative_to(run.out).parts[0] not in (KEPT, "heard")
    ]
    files = [pack(results, run.out, run.out / "binaural.zip")]
    files += sorted(path.name for path in results if path.is_file() and path.parent == run.out)
    return Outcome(warnings=[*warnings, *report["warnings"]], files=files, data=data)


def _mix(run: Run, inputs: Inputs, setup: Setup) -> tuple[Path, list[Path], Sequence[str]]:
    """The mixture, the true images if they are known, and the warnings."""
    if inputs.mixture:
        return inputs.mixture, inputs.targets, ()
    mixed = mix_files(
        inputs.sources,
        setup.azimuths_deg,
        run.out / f"mixture.{setup.sound_format}",
        hrir=inputs.hrir,
        model=None if inputs.hrir else inputs.model,
        progress=run.progress,
    )
    return mixed.mixture, list(mixed.images.values()), mixed.warnings


def _analyse(
    run: Run, mixture: Path, targets: list[Path], model: Path | None, setup: Setup
) -> dict[str, Any]:
    """Locate or separate. Returns the report, which is also written."""
    if setup.step == "mix":
        return {"sources": [], "warnings": []}
    options: dict[str, Any] = vars(setup)
    search = LocatingOptions(
        sources=None if setup.given_deg else setup.sources,
        azimuths_deg=setup.given_deg,
        model=model,
        **{name: options[name] for name in ("method", "weighting", "threshold_db")},
    )
    if setup.step == "separate":
        masking = {name: options[name] for name in ("mask", "likelihood", "floor_db")}
        separated = separate_file(mixture, run.out, search, targets=targets, progress=run.progress, **masking)
        located, report, name = separated.located, separated.as_json(), REPORT
    else:
        run.progress(0, 0, "Locating")
        located = locate_file(mixture, search, plot=run.out / "histogram.png")
        report, name = located.as_json(), "localisation.json"
    if setup.plot_format != "png":
        from mushra_app.operations.spatial.plots import histogram_figure, save_figure

        save_figure(histogram_figure(located.localisation), run.out / f"histogram.{setup.plot_format}")
    private = [run.out, *run.scratch.glob(".*/*")]
    report["warnings"] = [without_paths(line, private) for line in report["warnings"]]
    write_text(run.out / name, json.dumps(report, indent=2) + "\n")
    return report


def _write_excerpts(paths: dict[str, Path], folder: Path) -> dict[str, Any]:
    excerpts = {}
    for name, path in paths.items():
        samples, rate = read_audio(path)
        excerpts[name] = samples[: HEARD_S * rate].copy()
    return {
        "rate": rate,
        "heard": list(excerpts),
        "cut_s": HEARD_S if len(samples) > HEARD_S * rate else None,
        "lowered_db": write_playable(excerpts, rate, folder),
    }
