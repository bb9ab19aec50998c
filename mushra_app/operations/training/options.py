"""What to train and how, in plain values. Importing this is quick."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mushra_app.errors import MushraError
from mushra_app.operations.reports.options import RatingsOptions
from mushra_app.operations.scoring.options import FRONT_ENDS
from mushra_app.options import option
from sepmetrics.errors import MeasureError

if TYPE_CHECKING:
    from analysis.training.search import Search
    from sepmetrics.peass.settings import Settings

MAX_SETTINGS_BYTES = 100_000
COMPARISONS = {"none": "None", "quick": "The quick ones", "all": "All"}
PARTS = {"quality": "The quality score", "networks": "The networks"}
SEARCH = "The search"

_searching = partial(option, group=SEARCH)


@dataclass(frozen=True)
class TrainingOptions(RatingsOptions):
    """An empty value keeps that of the search which `papers`, `cues` or `features` selects."""

    name: str | None = option("--name", "The mapping's name", "The mapping's name; by default the study's.")
    credit: str | None = option(
        "--credit",
        "Credit",
        "Whose ratings these are; kept in the mapping and shown in every caption.",
        hint="Whose ratings these are, for every caption.",
    )
    tasks: Mapping[str, str] = option(
        "--task",
        "Only these tasks",
        "Train only this task; with =TASK, as overall, target, interference or artifacts. May be repeated.",
        hint="One on each line. Map a task of your own with NAME=overall.",
        shape="pairs",
        metavar="NAME[=TASK]",
    )
    """The rated tasks to train, each with the task of PEASS that it stands for. By default, all."""
    features: tuple[str, ...] = _searching(
        "--features",
        "Features",
        "Columns to choose from, with the papers' networks; by default those that bear on the task.",
        hint="Columns, with commas; by default those that bear on the task.",
        shape="commas",
    )
    cues: bool = option(
        "--cues",
        "Search as for the singing mapping",
        "Search as for `singing`: the cues and saliences, without the quality score's features.",
        hint="The cues and saliences, without the quality score's features.",
        type=bool,
    )
    max_features: int | None = _searching(
        "--max-features",
        "Most features in a network",
        "The most features in one network; by default 3 (the papers: 4).",
        hint="By default 3 (the papers: 4).",
        type=int,
        at_least=1,
    )
    networks: tuple[str, ...] = _searching(
        "--network",
        "Networks",
        "Any of v1, v1-log (the default), v2-raw and v2 (the papers).",
        hint="Any of v1, v1-log (the default), v2-raw and v2 (the papers), with commas.",
        shape="commas",
    )
    sigmoids: tuple[int, ...] = _searching(
        "--sigmoids",
        "Numbers of sigmoids",
        "Numbers of sigmoids; by default 1,2 (the papers: 1 to 8).",
        hint="With commas; by default 1,2 (the papers: 1 to 8).",
        type=int,
        shape="commas",
    )
    penalties: tuple[float, ...] = _searching(
        "--penalty",
        "Weight decays",
        "Weight decays; by default 0.003,0.03.",
        hint="With commas; by default 0.003,0.03.",
        type=float,
        shape="commas",
    )
    monotone: str | None = _searching(
        "--monotone",
        "Features in which a score only rises",
        "Features in which a score may only rise; by default all.",
        choices={name: name for name in ("paper", "all", "none")},
    )
    starts: int | None = _searching(
        "--starts",
        "Starting points",
        "Starting points for each fit; by default 3.",
        hint="For each fit; by default 3.",
        type=int,
        at_least=1,
        at_most=100,
    )
    seed: int | None = _searching(
        "--seed", "Seed", "Seeds the starting points; by default 0.", type=int, at_least=0
    )
    front_end: str | None = _searching(
        "--front-end",
        "Front end",
        "The settings that measure the features; by default v2.",
        offered=FRONT_ENDS,
        metavar="v1|v2|FILE",
    )
    """A preset's name or a JSON file. By default, that of PEASS 2.0."""
    compare: str = option(
        "--compare",
        "The papers' comparisons",
        "The papers' comparisons. `all` adds the networks and the saliences of BSS Eval's terms.",
        choices=COMPARISONS,
        default="quick",
    )
    search_front_end: bool = _searching(
        "--search-front-end",
        "Also compare front ends",
        "Also compare front ends. Measures the audio about 17 times.",
        hint="This measures the audio about 17 times.",
        type=bool,
    )
    align: bool = option(
        "--align",
        "Remove each estimate's delay",
        "Remove an estimate's delay before measuring it, as `mushra score --align` does.",
        hint="Such as a codec leaves.",
        type=bool,
    )
    papers: bool = _searching(
        "--papers",
        "Use the papers' search",
        "Use the papers' search: the four saliences, network v2, and 1 to 8 sigmoids.",
        hint="The four saliences, network v2, and 1 to 8 sigmoids.",
        type=bool,
    )
    only: str | None = option(
        "--only",
        "Train only",
        "Train only the quality score's weights, or only the networks of PEASS's scores and your own.",
        choices=PARTS,
    )
    same_items: Mapping[str, str] = option(
        "--same-item",
        "Items with the same recording",
        "Two items with the same recording, to withhold together. May be repeated.",
        hint="One pair on each line, as ITEM=ITEM. They are withheld together.",
        shape="pairs",
        metavar="[STUDY/]ITEM=[STUDY/]ITEM",
    )

    def __post_init__(self) -> None:
        if self.only not in (None, *PARTS):
            raise MushraError(f"There is no part {self.only!r} to train. Give {' or '.join(PARTS)}.")
        if self.papers and self.cues:
            raise MushraError("--papers and --cues each choose a search. Give one of them.")
        if self.compare not in COMPARISONS:
            raise MushraError(f"There is no comparison {self.compare!r}. Give {', '.join(COMPARISONS)}.")
        object.__setattr__(self, "tasks", {rated: task or rated for rated, task in self.tasks.items()})

    def search(self, task: str, available: Collection[str] | None = None) -> "Search":
        """`available` are the columns that can be had, if some cannot. The default search keeps to them."""
        from analysis.training.search import SMALL_MONOTONE, Search, recommended, with_cues

        names = (
            "features",
            "max_features",
            "networks",
            "sigmoids",
            "penalties",
            "monotone",
            "starts",
            "seed",
        )
        given: dict[str, Any] = {
            name: value for name in names if (value := getattr(self, name)) not in (None, ())
        }
        if self.cues:
            return replace(with_cues(task, SMALL_MONOTONE), **given)
        # Of features that the user names, nothing says that higher is better, as the default search assumes.
        return replace(Search() if self.papers or self.features else recommended(task, available), **given)

    def settings(self) -> "Settings":
        from sepmetrics.peass.settings import PRESETS, Settings

        source = self.front_end or "v2"
        if source in PRESETS:
            return PRESETS[source]
        remedy = f"Give {' or '.join(PRESETS)}, or a file like the best-front-end.json of --search-front-end."
        if not Path(source).is_file() or Path(source).stat().st_size > MAX_SETTINGS_BYTES:
            raise MushraError(f"{source} is not a front end. {remedy}")
        try:
            return Settings.from_dict(json.loads(Path(source).read_bytes()))
        except MeasureError as error:
            raise MushraError(f"{source}: {error}") from error
        except (ValueError, RecursionError) as error:
            raise MushraError(f"{source} is not JSON ({error}). {remedy}") from error
