"""`mushra train`."""

from pathlib import Path
from typing import Any

import click

from mushra_app.commands.options import data_option, progress_bar, warn
from mushra_app.commands.ratings_options import ratings_options
from mushra_app.commands.screening_options import screening_options

_HOW = ("scores", "naming", "screening", "exclude", "include", "cache", "jobs")


class _Several(click.ParamType):
    """Values separated by commas."""

    name = "list"

    def __init__(self, each: click.ParamType) -> None:
        self.each = each

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[Any, ...]:
        parts = dict.fromkeys(part.strip() for part in str(value).split(",") if part.strip())
        return tuple(self.each.convert(part, param, ctx) for part in parts)


def _tasks(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    pairs = (value.partition("=") for value in values)
    return {rated.strip(): task.strip() or rated.strip() for rated, _, task in pairs}


@click.command("train")
@click.argument("source", metavar="RATINGS|STUDY")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), metavar="DIR", help="The results' folder."
)
@click.option(
    "--scores",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A scores table: the features, or outside measures.",
)
@click.option("--name", help="The mapping's name; by default the study's.")
@click.option("--credit", help="Whose ratings these are; kept in the mapping and shown in every caption.")
@click.option(
    "--task",
    "tasks",
    metavar="NAME[=TASK]",
    multiple=True,
    callback=_tasks,
    help="Train only this task, as overall, target, interference or artifacts. May be repeated.",
)
@screening_options
@click.option(
    "--cues", is_flag=True, help="Add the cues, and search small monotone networks, as for `singing`."
)
@click.option(
    "--features", type=_Several(click.STRING), help="Columns to choose from; by default the four saliences."
)
@click.option(
    "--max-features", type=click.IntRange(min=1), help="The most features in one network; by default 4."
)
@click.option(
    "--network",
    "networks",
    type=_Several(click.STRING),
    help="Any of v1, v1-log, v2-raw and v2 (the default).",
)
@click.option("--sigmoids", type=_Several(click.INT), help="Numbers of sigmoids; by default 1,2,3,4,5,6,7,8.")
@click.option("--penalty", "penalties", type=_Several(click.FLOAT), help="Weight decays; by default 0.003.")
@click.option(
    "--monotone",
    type=click.Choice(["paper", "all", "none"]),
    help="Features in which a score may only rise; by default the paper's.",
)
@click.option("--starts", type=click.IntRange(1, 100), help="Starting points for each fit; by default 3.")
@click.option("--seed", type=click.IntRange(min=0), help="Seeds the starting points; by default 0.")
@click.option(
    "--front-end", metavar="v1|v2|FILE", help="The settings that measure the features; by default v2."
)
@click.option(
    "--compare",
    type=click.Choice(["none", "quick", "all"]),
    default="quick",
    help="The papers' comparisons. `all` adds the networks and the saliences of BSS Eval's terms.",
)
@click.option(
    "--search-front-end", is_flag=True, help="Also compare front ends. Measures the audio about 17 times."
)
@click.option(
    "--jobs", "-j", type=click.IntRange(0, 256), help="Cores to use; by default all, and up to 4 for audio."
)
@click.option(
    "--cache",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep features here; by default hidden in DIR.",
)
@data_option
@ratings_options
def command(source: str, out: Path, data: Path, **given: Any) -> None:
    """Train the perceptual scores on listeners' ratings.

    \b
      mushra train my-study --out trained
      mushra train ratings.csv --scores scores.csv --out trained
      mushra score new-audio --out scores.csv --mapping trained/mapping.json

    STUDY is a stored study's name, its .zip export, or a study folder that holds a ratings.csv. DIR gets
    mapping.json and report.html. Whether the new mapping beats the published one is printed. A list is
    separated by commas; each fold chooses from it without the ratings that test the choice.
    """
    from mushra_app.operations.training.operation import train
    from mushra_app.operations.training.options import TrainingOptions

    how = {name: given.pop(name) for name in _HOW}
    options = TrainingOptions(**{name: value for name, value in given.items() if value is not None})
    with progress_bar() as progress:
        result = train(source, out, options, data_dir=data, progress=progress, **how)
    for warning in result.warnings:
        warn(warning)
    for verdict in result.verdicts:
        click.echo(verdict)
    click.echo(f"Mapping: {result.mapping}\nReport: {result.report}")
