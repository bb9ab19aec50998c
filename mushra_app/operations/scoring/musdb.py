"""Pairing a MUSDB-style tree of stems with trees of estimates. Each stem in turn is the target.

references/[test/]TRACK/vocals.wav drums.wav ... mixture.wav
system/[test/]TRACK/vocals.wav ...
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.operations.scoring.files import condition_names
from mushra_app.operations.scoring.work import ItemToScore
from mushra_app.studies.audio import is_audio
from mushra_app.studies.folder import ItemFiles
from mushra_app.studies.patterns import plain_name, visible
from mushra_app.studies.problems import Problem, error, warning
from mushra_app.studies.settings import name_fault

MIXTURES = ("mixture", "linear_mixture")
ACCOMPANIMENTS = ("accompaniment", "no_vocals")
DEPTH = 2

Stems = dict[str, Path]


def pair_trees(references: Path, trees: Sequence[Path]) -> tuple[list[ItemToScore], list[Problem]]:
    """Items named `track/stem`, with a condition for each tree that estimates that stem."""
    problems: list[Problem] = []
    tracks = _tracks(references, problems)
    estimates: dict[str, dict[str, Stems]] = {name: {} for name in tracks}
    for system, tree in condition_names(trees, folders=True).items():
        paired = set()
        for name, stems in _tracks(tree, problems).items():
            track = _match(name, list(tracks))
            if track is None or track in paired:
                cause = f"{references} has no track of that name, or it is not the only one. Rename it"
                problems.append(error(f"{tree / name}: {cause}."))
                continue
            paired.add(track)
            for stem, path in stems.items():
                estimates[track].setdefault(stem, {})[system] = path
        if paired and len(paired) < len(tracks):
            problems.append(warning(f"{tree}: it has estimates for {len(paired)} of {len(tracks)} tracks."))
    items = [
        item for name, stems in tracks.items() for item in _items(name, stems, estimates[name], problems)
    ]
    if not items and not problems:
        raise MushraError(f"{trees[0]}: it holds only mixtures. Name each estimate as its stem is named.")
    return items, problems


def _tracks(root: Path, problems: list[Problem]) -> dict[str, Stems]:
    """The root itself may be the only track."""
    tracks, level = {}, [root]
    for _ in range(DEPTH + 1):
        for place in level:
            name = plain_name(place.relative_to(root).as_posix() if place != root else root.resolve().name)
            if stems := _stems(place, problems):
                if fault := next(filter(None, map(name_fault, [*name.split("/"), *stems])), None):
                    problems.append(error(f"{ascii(str(place))[1:-1]}: {fault}. Rename it, or its files."))
                else:
                    tracks[name] = stems
        level = [path for place in level for path in visible(place) if path.is_dir()]
    if not tracks:
        raise MushraError(
            f"{root}: no tracks were found. Give a folder with a folder for each track, such as "
            "TRACK/vocals.wav. Decode .stem.mp4 files first, with `musdbconvert`."
        )
    return tracks


def _stems(place: Path, problems: list[Problem]) -> Stems:
    stems: Stems = {}
    for path in visible(place):
        name = plain_name(path.stem).lower()
        name = ACCOMPANIMENTS[0] if name in ACCOMPANIMENTS else name
        if is_audio(path) and not path.is_dir() and stems.setdefault(name, path) != path:
            problems.append(error(f"{path}: {stems[name]} is the stem {name!r} too. Remove one."))
    return stems


def _match(name: str, tracks: list[str]) -> str | None:
    """Either tree may have the level of `train` and `test` without the other."""
    if name in tracks:
        return name
    alike = [track for track in tracks if track.rpartition("/")[2] == name.rpartition("/")[2]]
    return alike[0] if len(alike) == 1 else None


def _items(
    track: str, stems: Stems, estimates: dict[str, Stems], problems: list[Problem]
) -> Iterator[ItemToScore]:
    sources = {name: path for name, path in stems.items() if name not in MIXTURES}
    band = [name for name in sources if name not in ("vocals", "accompaniment")]
    if band and "vocals" in sources:
        sources.pop("accompaniment", None)  # It is the band's sum, not a further source.
    for stem, systems in estimates.items():
        if stem in sources:
            target, joined = stem, []
        elif stem == "accompaniment" and band:
            target, *joined = band
        else:
            if stem not in MIXTURES:
                cause = f"the track has no such stem. Name it as one of {', '.join(sources)}"
                problems += [error(f"{path}: {cause}.") for path in systems.values()]
            continue
        others = {name: path for name, path in sources.items() if name != target}
        files = ItemFiles(f"{track}/{stem}", sources[target], others, stems.get("mixture"), systems)
        yield ItemToScore(files, joined=tuple(joined))
