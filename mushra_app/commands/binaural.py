"""`mushra binaural`: place sources around a head, find them again, and separate them."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from mushra_app.commands.options import progress_bar, warn_all
from mushra_app.operations.spatial.options import LocatingOptions, MaskingOptions

Decorator = Callable[[Any], Any]
file = click.Path(dir_okay=False, path_type=Path)
folder = click.Path(file_okay=False, path_type=Path)


def _together(*decorators: Decorator) -> Decorator:
    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def _azimuths(text: str) -> Decorator:
    return click.option("--azimuth", "azimuths_deg", metavar="DEG", type=float, multiple=True, help=text)


source_files = click.argument("sources", metavar="SOURCE...", type=file, nargs=-1, required=True)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
hrir_option = click.option(
    "--hrir", metavar="SOFA", type=file, help="Place the sources through these measured responses."
)
model_option = click.option(
    "--model", type=file, help="A head model from `fit`, or a SOFA file to fit now.  [default: MIT KEMAR]"
)
search_options = _together(
    click.option("--sources", metavar="N", type=int, help="The number of sources, if it is known."),
    click.option(
        "--method",
        type=click.Choice(["thresholded", "em", "smoothed", "raw"]),
        default=LocatingOptions.method,
        help="The peaks of one of three histograms, or EM on a Gaussian mixture.",
    ),
    click.option(
        "--weighting",
        type=click.Choice(["reliability", "power"]),
        default=LocatingOptions.weighting,
        help="What a bin adds to the histogram. The paper adds its power.",
    ),
    click.option(
        "--threshold",
        "threshold_db",
        metavar="DB",
        default=LocatingOptions.threshold_db,
        help="Peaks this far below the highest are not sources.",
    ),
    model_option,
)
mask_options = _together(
    click.option(
        "--floor", "floor_db", metavar="DB", default=MaskingOptions.floor_db, help="The least gain of a mask."
    ),
    click.option(
        "--likelihood",
        type=click.Choice(["cues", "azimuth"]),
        default=MaskingOptions.likelihood,
        help="Judge a bin by both its cues or, as the paper does, by its azimuth alone.",
    ),
)


@click.group("binaural")
def command() -> None:
    """Mix, locate and separate binaural sound.

    Azimuths are in degrees: 0 is ahead, 90 is left and -90 is right.
    """


@command.command()
@source_files
@_azimuths("Once for each source, in the same order. Positive is left.")
@click.option("--out", type=file, required=True, help="The mixture to write: WAV, FLAC or AIFF.")
@click.option("--images", type=folder, help="The folder for each source's image.  [default: OUT-images]")
@hrir_option
@model_option
def mix(**arguments: Any) -> None:
    """Place mono sources around the listener."""
    from mushra_app.operations.spatial.mixing import mix_files

    with progress_bar() as progress:
        mixed = mix_files(**arguments, progress=progress)
    warn_all(mixed.warnings)
    for path in (mixed.mixture, *mixed.images.values()):
        click.echo(path)


@command.command()
@click.argument("mixture", metavar="MIX", type=file)
@search_options
@click.option("--plot", type=file, help="Draw the histograms to this PNG, SVG or PDF file.")
@json_option
def locate(mixture: Path, plot: Path | None, as_json: bool, **search: Any) -> None:
    """Count and locate the sources of a mixture."""
    from mushra_app.operations.spatial.locating import locate_file

    _report(locate_file(mixture, LocatingOptions(**search), plot=plot).as_json(), as_json)


@command.command()
@click.argument("mixture", metavar="MIX", type=file)
@click.option("--out", type=folder, required=True, help="The folder for the estimates, report and plots.")
@click.option(
    "--mask", type=click.Choice(["map", "ml"]), default=MaskingOptions.mask, help="Posterior or binary masks."
)
@mask_options
@_azimuths("The sources' directions, if they are known; once for each.")
@search_options
@click.option(
    "--target",
    "targets",
    type=click.Path(path_type=Path),
    multiple=True,
    help="A source's true image, or the folder of them, to measure SIR and SNR. May be repeated.",
)
@click.option("--plots/--no-plots", default=True, help="Draw the histograms and the spectrograms.")
@json_option
def separate(azimuths_deg: tuple[float, ...], as_json: bool, **arguments: Any) -> None:
    """Separate a mixture into one file for each source."""
    from mushra_app.operations.spatial.separating import separate_file

    chosen = {key: arguments.pop(key) for key in ("sources", "method", "weighting", "threshold_db", "model")}
    search = LocatingOptions(azimuths_deg=azimuths_deg or None, **chosen)
    with progress_bar() as progress:
        separated = separate_file(search=search, **arguments, progress=progress)
    _report(separated.as_json(), as_json)


@command.command()
@source_files
@_azimuths("Once for each source, in the same order.  [default: spread from left to right]")
@click.option("--out", type=folder, required=True, help="The study folder to make or add to.")
@click.option("--prefix", default="", help="Start the items' names with this, to add a second mixture.")
@hrir_option
@model_option
@click.option("--given-directions", is_flag=True, help="Tell the separation where the sources are.")
@mask_options
def study(**arguments: Any) -> None:
    """Turn mono sources into a study of MAP and ML masks.

    Each source becomes the target of one item. The folder is ready for `mushra serve` and `mushra score`.
    """
    from mushra_app.operations.spatial.study import make_study

    with progress_bar() as progress:
        made = make_study(**arguments, progress=progress)
    warn_all(made.warnings)
    rows = [
        (item.name, condition, item.azimuth_deg, item.found_deg, each.sir_gain_db, each.snr_gain_db)
        for item in made.items
        for condition, each in item.improvements.items()
    ]
    _table(("item", "condition", "azimuth", "found", "SIR gain", "SNR gain"), rows)


@command.command()
@click.argument("sofa", type=file)
@click.option("--out", type=file, required=True, help="The JSON file to write, for use with --model.")
@click.option("--credit", help="Whose measurements these are.  [default: the names in the file]")
def fit(sofa: Path, out: Path, credit: str | None) -> None:
    """Fit the head model to measured responses."""
    from mushra_app.operations.spatial.heads import fit_head

    fit_head(sofa, out, credit=credit)
    click.echo(out)


def _report(report: dict[str, Any], as_json: bool) -> None:
    warn_all(report["warnings"])
    if as_json:
        click.echo(json.dumps(report, indent=2))
        return
    sources = [source | {"weight": f"{source['weight']:.0%}"} for source in report["sources"]]
    titles = {
        **{"file": "file", "azimuth": "azimuth", "spread": "spread", "weight": "power", "target": "target"},
        **{"input_db": "SIR before", "sir_gain_db": "SIR gain", "snr_gain_db": "SNR gain"},
    }
    keys = [key for key in titles if any(key in source for source in sources)]
    _table([titles[key] for key in keys], [[source.get(key) for key in keys] for source in sources])


def _table(titles: Sequence[str], rows: Sequence[Sequence[str | float | None]]) -> None:
    def text(cell: str | float | None) -> str:
        return cell if isinstance(cell, str) else "-" if cell is None else f"{cell:z.1f}"

    lines = [titles, *([text(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        click.echo("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))
