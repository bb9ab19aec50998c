"""What to train and how, in plain values. Importing this is quick."""

import json
from collections.abc import Mapping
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
SEARCH = "The search"

_searching = partial(option, group=SEARCH)


@dataclass(frozen=True)
class TrainingOptions(RatingsOptions):
    """An empty value keeps the default of `Search`, or with `cues` that of `SMALL_MONOTONE`."""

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
        "Train only this task, as overall, target, interference or artifacts. May be repeated.",
        hint="One on each line. Map a task of your own with NAME=overall.",
        shape="pairs",
        metavar="NAME[=TASK]",
    )
    """The rated tasks to train, each with the task of PEASS that it stands for. By default, all four."""
    features: tuple[str, ...] = _searching(
        "--features",
        "Features",
        "Columns to choose from; by default the four saliences.",
        hint="Columns, with commas; by default the four saliences.",
        shape="commas",
    )
    cues: bool = option(
        "--cues",
        "Add the cues",
        "Add the cues, and search small monotone networks, as for `singing`.",
        hint="More features, in small monotone networks.",
        type=bool,
    )
    max_features: int | None = _searching(
        "--max-features",
        "Most features in a network",
        "The most features in one network; by default 4.",
        hint="By default 4.",
        type=int,
        at_least=1,
    )
    networks: tuple[str, ...] = _searching(
        "--network",
        "Networks",
        "Any of v1, v1-log, v2-raw and v2 (the default).",
        hint="Any of v1, v1-log, v2-raw and v2 (the default), with commas.",
        shape="commas",
    )
    sigmoids: tuple[int, ...] = _searching(
        "--sigmoids",
        "Numbers of sigmoids",
        "Numbers of sigmoids; by default 1,2,3,4,5,6,7,8.",
        hint="With commas; by default 1 to 8.",
        type=int,
        shape="commas",
    )
    penalties: tuple[float, ...] = _searching(
        "--penalty",
        "Weight decays",
        "Weight decays; by default 0.003.",
        hint="With commas; by default 0.003.",
        type=float,
        shape="commas",
    )
    monotone: str | None = _searching(
        "--monotone",
        "Features in which a score only rises",
        "Features in which a score may only rise; by default the paper's.",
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

    def __post_init__(self) -> None:
        if self.compare not in COMPARISONS:
            raise MushraError(f"There is no comparison {self.compare!r}. Give {', '.join(COMPARISONS)}.")
        object.__setattr__(self, "tasks", {rated: task or rated for rated, task in self.tasks.items()})

    def search(self, task: str) -> "Search":
        from analysis.training.search import SMALL_MONOTONE, Search, with_cues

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
        return replace(with_cues(task, SMALL_MONOTONE) if self.cues else Search(), **given)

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
