"""`mushra score`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from mushra_app.commands.options import data_option, progress_bar, warn

if TYPE_CHECKING:
    from mushra_app.operations.scoring.options import ScoringOptions
    from mushra_app.operations.scoring.table import Scores

_FILE = click.Path(dir_okay=False, path_type=Path)
_FOLDER = click.Path(file_okay=False, path_type=Path)
_TABLES = (".csv", ".xlsx", ".json")


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="FOLDER | STUDY | ESTIMATE...")
@click.option("--target", type=_FILE, help="The true target. The arguments are then estimates of it.")
@click.option("--other", "others", type=_FILE, multiple=True, help="An interfering source; once for each.")
@click.option("--mixture", type=_FILE, help="In place of --other: the interference is this minus the target.")
@click.option(
    "--estimates",
    "trees",
    type=_FOLDER,
    multiple=True,
    help="One system's tree of estimates. FOLDER is then a MUSDB-style tree of stems.",
)
@click.option("--out", type=_FILE, help="Write every column to this .csv, .xlsx or .json file.")
@click.option("--json", "as_json", is_flag=True, help="Print every column as JSON.")
@click.option("--components", type=_FOLDER, help="Write each condition's four PEASS signals here.")
@click.option("--museval", type=_FOLDER, help="Write one-second frames here, as museval's JSON.")
@click.option(
    "--mapping",
    metavar="NAME|FILE",
    help="From features to scores: published (the default), singing, a trained mapping.json, or none.",
)
@click.option("--front-end", type=click.Choice(["v1", "v2"]), help="PEASS version; by default the mapping's.")
@click.option("--measures", default="peass,bss", help="Any of peass, bss, frames and bss_saliences.")
@click.option("--cues", is_flag=True, help="Add the further features that training can use.")
@click.option("--anchors", is_flag=True, help="Also score the anchors, given or generated.")
@click.option("--reference", is_flag=True, help="Also score the hidden reference.")
@click.option("--align", is_flag=True, help="Remove an estimate's delay, such as a codec leaves.")
@click.option("--jobs", "-j", type=click.IntRange(min=0), default=1, help="Processes; 0 for one a core.")
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    envvar="MUSHRA_SCHEDULER",
    show_envvar=True,
    help="Run on this Dask scheduler's workers.",
)
@click.option("--cache", type=_FOLDER, help="Keep results here, to resume; by default hidden beside --out.")
@data_option
def command(
    paths: tuple[str, ...],
    target: Path | None,
    others: tuple[Path, ...],
    mixture: Path | None,
    trees: tuple[Path, ...],
    out: Path | None,
    as_json: bool,
    jobs: int,
    scheduler: str | None,
    cache: Path | None,
    data: Path,
    **choices: Any,
) -> None:
    """Score separations with PEASS and BSS Eval.

    \b
      mushra score my-study --out scores.csv --jobs 4
      mushra score --target voice.wav --other band.wav estimate.wav
      mushra score musdb18hq/test --estimates my-system --out scores.csv

    STUDY is a stored study's name. With --out, a second run scores only what is missing or has changed.
    A bad file is reported, the others are scored, and the status is 1.
    """
    if target and trees:
        raise click.UsageError("Give --target or --estimates, not both.")
    if not target and (others or mixture or len(paths) > 1):
        raise click.UsageError("Give one folder or study, or name the estimates' target with --target.")
    if out and out.suffix.lower() not in _TABLES:
        raise click.UsageError(f"--out {out}: end the name in .csv, .xlsx or .json.")

    from mushra_app.operations.scoring import files, folder, musdb, run

    options = _options(**choices)
    with progress_bar() as progress:
        how: dict[str, Any] = {
            "cache": cache or (out and out.with_name(f".{out.name}.cache")),
            "jobs": jobs or os.cpu_count() or 1,
            "scheduler": scheduler,
            "progress": progress,
        }
        if target:
            item = files.item_of_files(target, others, [Path(path) for path in paths], mixture)
            scores = run.score_items([item], options, flat=True, **how)
        elif trees:
            items, problems = musdb.pair_trees(Path(paths[0]), trees)
            scores = run.score_items(items, options, problems=problems, **how)
        else:
            scores = folder.score_folder(folder.folder_of_study(paths[0], data), options, **how)
    _report(scores, out, as_json)


def _options(mapping: str | None, front_end: str | None, measures: str, **plain: Any) -> "ScoringOptions":
    from mushra_app.operations.scoring.options import ScoringOptions
    from sepmetrics.peass.settings import PRESETS

    return ScoringOptions(
        mapping=False if mapping == "none" else mapping,
        front_end=PRESETS[front_end] if front_end else None,
        measures=tuple(name.strip().lower() for name in measures.split(",")),
        **plain,
    )


def _report(scores: "Scores", out: Path | None, as_json: bool) -> None:
    from mushra_app.operations.scoring.table import write_scores
    from mushra_app.operations.scoring.text import readable

    for message in scores.warnings:
        warn(message)
    if scores.rows:
        # The file comes first, so that a closed pipe cannot cost it.
        if out:
            write_scores(scores, out)
        click.echo(scores.json() if as_json else readable(scores))
        if out:
            earlier = f"; {scores.reused} results were kept from an earlier run" if scores.reused else ""
            click.echo(f"Wrote {len(scores.rows)} rows to {out}{earlier}.", err=True)
    if scores.failures:
        raise click.ClickException("\n".join(scores.failures))
