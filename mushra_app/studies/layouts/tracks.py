"""Tracks, each a mixture's sources with the systems' estimates, and the items that they make."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts import words
from mushra_app.studies.problems import Problem, error
from mushra_app.studies.settings import name_fault

WHOLE = ""
"""The stem of a reference that is named for its item alone, and of an estimate that names no stem."""


@dataclass(eq=False)
class Track:
    folders: tuple[str, ...]
    """Those above it that are part of its name, such as `test` or a speaker."""
    name: str
    stems: dict[str, Path] = field(default_factory=dict)
    mixtures: dict[str, Path] = field(default_factory=dict)
    estimates: dict[str, dict[str, Path]] = field(default_factory=dict)
    """By system, then by stem."""
    anchors: dict[str, Path] = field(default_factory=dict)
    sums: dict[str, Path] = field(default_factory=dict)
    """Stems that hold others, and so are targets but never interfere."""

    def stem_called(self, name: str) -> str | None:
        """The track's own name for a stem: `source1` for `s1`, `vocal` for `vocals`."""
        own = self.stems | self.sums
        if name in own:
            return name
        if name == WHOLE:
            marked = [stem for stem in own if words.is_reference(stem)]
            found = marked or [stem for stem in own if words.stem_kind(stem) not in ("noise", "interference")]
        else:
            kind = words.stem_kind(name)
            found = [stem for stem in own if kind and words.stem_kind(stem) == kind]
        return found[0] if len(found) == 1 else None

    @property
    def has_named_stems(self) -> bool:
        return not any(stem == WHOLE or words.is_reference(stem) for stem in self.stems)

    @property
    def speakers(self) -> list[str]:
        return [stem for stem in self.stems if words.speaker_number(stem) is not None]


@dataclass
class Pairing:
    tracks: list[Track] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    unpaired: list[tuple[Path, str]] = field(default_factory=list)
    """Files or folders that look like estimates, each with why nothing was found to score it against."""
    notes: dict[Path, str] = field(default_factory=dict)
    """For the rows of estimates that are scored as something else than their names say."""

    def put(self, held: dict[str, Path], name: str, path: Path, what: str) -> None:
        """Never replace one file by another of the same name."""
        if held.setdefault(name, path) != path:
            self.problems.append(error(f"{path}: {held[name]} is {what} too. Remove one."))

    @property
    def estimated(self) -> list[Track]:
        return [track for track in self.tracks if track.estimates]


def items_of(pairing: Pairing) -> list[ItemFiles]:
    """An item for each stem that some system estimates, named `track/stem`. A lone reference has no stem."""
    tracks = pairing.estimated
    shared = shared_folders(track.folders for track in pairing.tracks)
    items: dict[str, ItemFiles] = {}
    for track in tracks:
        stems = [stem for held in track.estimates.values() for stem in held]
        if fault := next(
            filter(None, map(name_fault, [*track.folders, track.name, *filter(None, stems)])), None
        ):
            pairing.problems.append(error(f"{_printable(track)}: {fault}. Rename it, or its files."))
            continue
        for item in _items(track, shared, pairing):
            if (twin := items.setdefault(item.name, item)) is not item:
                cause = f"{twin.target} is named {item.name!r} too. Rename or remove one"
                pairing.problems.append(error(f"{item.target}: {cause}."))
    return list(items.values())


def shared_folders(places: Iterable[tuple[str, ...]]) -> int:
    """How many folders all the places start with."""
    columns = zip(*set(places), strict=False)
    counted = [len(set(column)) == 1 for column in columns]
    return counted.index(False) if False in counted else len(counted)


def _items(track: Track, shared: int, pairing: Pairing) -> Iterator[ItemFiles]:
    by_stem: dict[str, dict[str, Path]] = {}
    for system, held in track.estimates.items():
        for stem, path in held.items():
            pairing.put(by_stem.setdefault(_target_name(track, stem), {}), system, path, "that estimate")
    mixture = next(iter(track.mixtures.values()), None)
    title = "/".join([*track.folders, track.name])
    for stem, estimates in by_stem.items():
        own, complement = track.stem_called(stem), False
        joined: tuple[str, ...] = ()
        if own is None:
            own, complement, joined = _made_of_others(track, stem, mixture)
        if own is None:
            pairing.unpaired += [(path, _no_such_stem(track, stem)) for path in estimates.values()]
            continue
        others = {name: path for name, path in track.stems.items() if name != own}
        if own in track.sums:
            others = {name: path for name, path in others.items() if name == track.stem_called(_lacking(own))}
        elif mixture is None:
            # A sum that holds more than the stems at hand is all that shows the rest.
            others = {n: p for n, p in track.sums.items() if track.stem_called(_lacking(n)) == own} or others
        target = (track.stems | track.sums)[own]
        if own == WHOLE or (words.is_reference(own) and own != "target"):
            # A speech corpus's files repeat their folders: 84/121/84-121-0001.flac.
            said = f"{words.spelling(track.name)}_".startswith(
                f"{words.spelling('_'.join(track.folders[shared:]))}_"
            )
            name = track.name if said else "_".join([*track.folders[shared:], track.name])
            yield ItemFiles(name, target, others, mixture, estimates, dict(track.anchors))
        else:
            anchors = dict(track.anchors) if len(by_stem) == 1 else {}
            yield ItemFiles(
                f"{title}/{stem}",
                target,
                others,
                mixture,
                estimates,
                anchors,
                complement,
                title,
                stem,
                True,
                joined,
            )


def _target_name(track: Track, stem: str) -> str:
    kind = words.stem_kind(stem)
    if kind and words.left_out_of(kind):
        return kind
    own = track.stem_called(stem)
    return (kind or stem) if own is None else own


def _lacking(stem: str) -> str:
    return words.left_out_of(words.stem_kind(stem) or stem) or stem


def _made_of_others(
    track: Track, stem: str, mixture: Path | None
) -> tuple[str | None, bool, tuple[str, ...]]:
    """The stem to start from, whether the target is all but that one, and the stems to add to it."""
    lacking = words.left_out_of(stem)
    if lacking and (own := track.stem_called(lacking)) and (len(track.stems) > 1 or mixture):
        return own, True, ()
    if stem == "vocals" and mixture and list(map(words.stem_kind, track.stems)) == [words.ACCOMPANIMENT]:
        return next(iter(track.stems)), True, ()
    if stem == words.ACCOMPANIMENT and track.has_named_stems and not track.speakers:
        band = [name for name in track.stems if "vocals" not in (words.stem_kind(name) or name)]
        if band and len(band) == len(track.stems):
            return band[0], False, tuple(band[1:])
    return None, False, ()


def _no_such_stem(track: Track, stem: str) -> str:
    if not track.has_named_stems:
        return (
            "its reference does not say which stem it is. Put the references in a folder named for their stem"
        )
    names = ", ".join(track.stems)
    if stem == WHOLE:
        return f"its name does not say which stem it estimates. Add one of {names} to it, or to its folder's"
    return f"the track has no such stem. Name it as one of {names}"


def _printable(track: Track) -> str:
    path = next(iter(track.stems.values()))
    return ascii(str(path.parent if path.parent.name == track.name else path))[1:-1]
