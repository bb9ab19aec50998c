"""What to train and how, in plain values."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from analysis.training.search import SMALL_MONOTONE, Search, with_cues
from mushra_app.errors import MushraError
from sepmetrics.errors import MeasureError
from sepmetrics.peass.settings import PRESETS, Settings

MAX_SETTINGS_BYTES = 100_000
COMPARISONS = ("none", "quick", "all")


@dataclass(frozen=True)
class TrainingOptions:
    """An empty value keeps the default of `Search`, or with `cues` that of `SMALL_MONOTONE`."""

    name: str | None = None
    credit: str | None = None
    tasks: Mapping[str, str] = field(default_factory=dict)
    """The rated tasks to train, each with the task of PEASS that it stands for. By default, all four."""
    features: tuple[str, ...] = ()
    cues: bool = False
    max_features: int | None = None
    networks: tuple[str, ...] = ()
    sigmoids: tuple[int, ...] = ()
    penalties: tuple[float, ...] = ()
    monotone: str | None = None
    starts: int | None = None
    seed: int | None = None
    front_end: str | None = None
    """A preset's name or a JSON file. By default, that of PEASS 2.0."""
    compare: str = "quick"
    search_front_end: bool = False

    def __post_init__(self) -> None:
        if self.compare not in COMPARISONS:
            raise MushraError(f"There is no comparison {self.compare!r}. Give {', '.join(COMPARISONS)}.")

    def search(self, task: str) -> Search:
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

    def settings(self) -> Settings:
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
