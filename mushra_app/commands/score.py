"""`mushra score`."""

import atexit
import gc
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from mushra_app.commands.declared import flags_of
from mushra_app.commands.options import data_option, progress_bar, warn
from mushra_app.operations.scoring.options import ScoringOptions

if TYPE_CHECKING:
    from mushra_app.operations.scoring.operation import Audio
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
    help="One system's tree of estimates. FOLDER then holds the references.",
)
@click.option("--out", type=_FILE, help="Write every column to this .csv, .xlsx or .json file.")
@click.option(
    "--summary",
    type=_FILE,
    help="Write each system's averages to this .csv, .xlsx or .json file. Several systems also get paired "
    "tests, a plot and a LaTeX table beside it.",
)
@click.option("--json", "as_json", is_flag=True, help="Print every column as JSON.")
@click.option(
    "--list", "only_list", is_flag=True, help="Score nothing; list every pair and every unused file."
)
@flags_of(ScoringOptions)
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
    summary: Path | None,
    as_json: bool,
    jobs: int,
    scheduler: str | None,
    cache: Path | None,
    data: Path,
    options: ScoringOptions,
    only_list: bool = False,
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
    for flag, path in (("--out", out), ("--summary", summary)):
        if path and path.suffix.lower() not in _TABLES:
            raise click.UsageError(f"{flag} {path}: end the name in .csv, .xlsx or .json.")
    if summary:
        from mushra_app.operations.scoring.summary_files import companions

        if out and out.resolve() in (each.resolve() for each in (summary, *companions(summary).values())):
            raise click.UsageError(f"--summary would overwrite {out}. Give it another name.")
        options = replace(options, measures=(*options.measures, "bss", "frames"))

    _collect_seldom()
    from mushra_app.operations.scoring.operation import Folder, NamedFiles, Trees, score

    audio: Audio
    if target:
        named = {path.resolve() for path in others}
        others += tuple(p for p in map(Path, options.noise) if p.is_file() and p.resolve() not in named)
        audio = NamedFiles(target, [Path(path) for path in paths], others, mixture)
    else:
        from mushra_app.operations.scoring.folder import folder_of_study

        audio = Trees(Path(paths[0]), trees) if trees else Folder(folder_of_study(paths[0], data))
    if only_list:
        _list(audio, options)
        return
    with progress_bar() as progress:
        scores = score(
            audio,
            options,
            cache=cache or (out and out.with_name(f".{out.name}.cache")),
            jobs=jobs or os.cpu_count() or 1,
            scheduler=scheduler,
            progress=progress,
            tell=lambda line: click.echo(line, err=True),
        )
    _report(scores, out, summary, as_json)


def _collect_seldom() -> None:
    """Searching the freshly loaded libraries for garbage, now and at exit, would add a fifth to a clip."""
    before = gc.get_threshold()
    click.get_current_context().call_on_close(lambda: gc.set_threshold(*before))
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _list(audio: "Audio", options: ScoringOptions) -> None:
    from mushra_app.operations.scoring.operation import find
    from mushra_app.studies.layouts.telling import pairs

    found = find(audio, options)
    click.echo("\n".join(pairs([item.files for item in found.items], found.unused)))
    for problem in found.problems:
        if problem.severity == "warning":
            warn(problem.message)
    if errors := [problem.message for problem in found.problems if problem.severity == "error"]:
        raise click.ClickException("\n".join(errors))


def _report(scores: "Scores", out: Path | None, summary: Path | None, as_json: bool) -> None:
    from mushra_app.operations.scoring.table import write_scores
    from mushra_app.operations.scoring.text import readable

    for message in scores.warnings:
        warn(message)
    if scores.rows:
        # The file comes first, so that a closed pipe cannot cost it.
        if out:
            write_scores(scores, out)
        beside = _write_summary(scores, summary) if summary else []
        click.echo(scores.json() if as_json else readable(scores))
        if out:
            earlier = f"; {scores.reused} results were kept from an earlier run" if scores.reused else ""
            click.echo(f"Wrote {len(scores.rows)} rows to {out}{earlier}.", err=True)
        if beside:
            click.echo(f"Wrote the summary to {', '.join(map(str, beside))}.", err=True)
    if scores.failures:
        raise click.ClickException("\n".join(scores.failures))


def _write_summary(scores: "Scores", path: Path) -> list[Path]:
    from mushra_app.operations.scoring.summary import summarise
    from mushra_app.operations.scoring.summary_files import write_summary

    summary = summarise(scores)
    for message in summary.cautions():
        warn(message)
    return write_summary(summary, path)
