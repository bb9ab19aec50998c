"""From mono sources to a study folder with blind estimates."""

import secrets
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import binaural
from binaural.localisation import check_apart
from binaural.masks import FLOOR_DB, Likelihood, Mask
from binaural.signals import check_azimuth
from mushra_app.errors import MushraError
from mushra_app.operations.spatial.heads import load_model
from mushra_app.operations.spatial.scene import Scene, place_sources, source_names
from mushra_app.progress import Progress, silent
from mushra_app.studies.audio import write_audio
from mushra_app.studies.settings import name_fault

CONDITIONS: dict[str, Mask] = {"binaural-map": "map", "binaural-ml": "ml"}
MISPLACED_DEG = 7.5


@dataclass(frozen=True)
class StudyItem:
    name: str
    azimuth_deg: float
    found_deg: float
    improvements: dict[str, binaural.Improvement]
    """By condition."""


@dataclass(frozen=True)
class MadeStudy:
    folder: Path
    items: tuple[StudyItem, ...]
    warnings: tuple[str, ...]


def spread_evenly(count: int) -> list[float]:
    """From left to right: 40 degrees apart, or closer to stay within 60 of straight ahead."""
    widest = min(60, 20 * (count - 1))
    return np.linspace(widest, -widest, count).round(1).tolist()


def make_study(
    sources: Sequence[Path],
    azimuths_deg: Sequence[float] | None,
    out: Path,
    *,
    prefix: str = "",
    hrir: Path | None = None,
    model: Path | None = None,
    given_directions: bool = False,
    likelihood: Likelihood = "cues",
    floor_db: float = FLOOR_DB,
    progress: Progress = silent,
) -> MadeStudy:
    """Mix and separate the sources, and add one item to `out` for each, with that source as the target.

    The separation is told the number of sources and, only with `given_directions`, where they are.
    It uses `model`, which also places the sources unless there is `hrir`.
    """
    if len(sources) < 2:
        raise MushraError("A study of separation needs a mixture. Give two or more sources.")
    azimuths = list(azimuths_deg or spread_evenly(len(sources)))
    for azimuth in azimuths:
        check_azimuth(azimuth)
    check_apart(azimuths)
    names = _item_names(sources, prefix, out)
    head = load_model(model)
    progress(0, 3, "Mixing")
    scene = place_sources(sources, azimuths, hrir=hrir, model=model)
    told = azimuths if given_directions else None
    found = binaural.locate(scene.mixture, scene.rate, sources=len(sources), azimuths_deg=told, model=head)
    measured = {}
    # Hidden until whole, so that a failure leaves no half of an item in the study.
    staging = out / f".partial-{secrets.token_hex(6)}"
    try:
        _write_sources(scene, [staging / name for name in names])
        for step, (condition, mask) in enumerate(CONDITIONS.items(), 1):
            progress(step, 3, f"Separating with the {mask.upper()} mask")
            separation = binaural.separate(
                scene.mixture,
                scene.rate,
                localisation=found,
                mask=mask,
                likelihood=likelihood,
                floor_db=floor_db,
                model=head,
            )
            measured[condition] = binaural.improvements(separation, scene.mixture, [*scene.images.values()])
            for name, each in zip(names, measured[condition], strict=True):
                path = staging / name / "estimates" / f"{condition}.wav"
                write_audio(path, separation.estimates[each.estimate], scene.rate)
        for name in names:
            (staging / name).rename(out / name)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    items = []
    for index, (name, azimuth) in enumerate(zip(names, azimuths, strict=True)):
        own = {condition: each[index] for condition, each in measured.items()}
        items.append(StudyItem(name, azimuth, found.azimuths_deg[own["binaural-map"].estimate], own))
    warnings = [*scene.warnings, *found.warnings, *_misplaced(items)]
    return MadeStudy(out, tuple(items), tuple(warnings))


def _item_names(sources: Sequence[Path], prefix: str, out: Path) -> list[str]:
    if out.exists() and not out.is_dir():
        raise MushraError(f"{out}: it is a file. Give a folder for the study.")
    names = [f"{prefix}-{name}" if prefix else name for name in source_names(sources)]
    for name in names:
        if fault := name_fault(name):
            raise MushraError(f"{name!r} cannot name an item: {fault}. Change the prefix or the file's name.")
        if (out / name).exists():
            raise MushraError(f"{out / name}: it exists already. Give another folder, or a prefix.")
    return names


def _write_sources(scene: Scene, folders: Sequence[Path]) -> None:
    for folder, target in zip(folders, scene.images, strict=True):
        write_audio(folder / "mixture.wav", scene.mixture, scene.rate)
        for name, image in scene.images.items():
            write_audio(folder / f"{'target' if name == target else name}.wav", image, scene.rate)


def _misplaced(items: Sequence[StudyItem]) -> list[str]:
    return [
        f"{item.name} is at {item.azimuth_deg:g} degrees but was found at {item.found_deg:.0f}, so its "
        "estimates are poor. Giving the separation the directions would mend that."
        for item in items
        if abs(item.found_deg - item.azimuth_deg) > MISPLACED_DEG
    ]
