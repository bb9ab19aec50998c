"""Sorting the reference files into tracks: which of them are sources of one mixture."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from mushra_app import limits
from mushra_app.studies.layouts import words
from mushra_app.studies.layouts.listing import Entry
from mushra_app.studies.layouts.tracks import WHOLE, Pairing, Track

Layout = Literal["track-folders", "stem-folders", "stem-names", "separate"]
MEANINGS: dict[Layout, str] = {
    "track-folders": "The files in one folder are the sources of one mixture.",
    "stem-folders": "Files of one name, in neighbouring folders, are the sources of one mixture.",
    "stem-names": "Files whose names differ only in the stem are the sources of one mixture.",
    "separate": "Each reference is an item of its own, and none interferes with another.",
}
_FILE_ID = re.compile(r"fileid_\d+$")
"""In the DNS challenge, this is all that the names of a clean and a noisy file share."""

Place = tuple[tuple[str, ...], str]
"""A file's track, as its folders and name, and its stem."""


class Guess(NamedTuple):
    """What the names suggest. Unless the signals confirm one of `possible`, `otherwise` holds."""

    possible: tuple[Layout, ...]
    otherwise: tuple[Layout, ...]


def arrange(entries: Sequence[Entry], layout: Layout, root_name: str) -> Pairing:
    """`root_name` names a track that has no folder of its own."""
    pairing, tracks = Pairing(), {}
    places = [(_PLACES[layout](entry.parts), entry.path) for entry in entries]
    if layout == "stem-folders" and not any(place for place, _ in places):
        places = [(((*e.parts[:-2], e.parts[-1]), e.parts[-2]), e.path) for e in entries if len(e.parts) > 1]
    for place, path in places:
        if place is None:
            continue
        *folders, name = place[0] or (root_name,)
        name = found[0] if (found := _FILE_ID.search(name)) else name
        if (*folders, name) not in tracks:
            tracks[*folders, name] = Track(tuple(folders), name)
        track, stem = tracks[*folders, name], place[1].lower()
        held = track.mixtures if words.is_mixture(stem) else track.stems
        pairing.put(held, stem, path, f"the stem {stem!r}" if stem else f"the reference of {name!r}")
    for track in tracks.values():
        if any(words.is_reference(stem) and stem != "target" for stem in track.stems):
            # Beside a file called `ref`, one of no known name is a system's output, not a source.
            track.stems = {stem: path for stem, path in track.stems.items() if _is_role(stem)}
    pairing.tracks = [track for track in tracks.values() if track.stems]
    return pairing


def bare_stems(entries: Sequence[Entry]) -> Iterator[dict[str, list[Entry]]]:
    """Unmarked stems that must be references: those with their mixture, then those in no system's folder."""
    layouts: tuple[Layout, ...] = ("track-folders", "stem-folders", "stem-names")
    grouped = {layout: _stems_by_track(entries, layout) for layout in layouts}
    for tracks in grouped.values():
        mixed = {
            track: files
            for track, files in tracks.items()
            if len(files) > 1 and any(map(words.is_mixture, files))
        }
        by_top: dict[str, list[Entry]] = defaultdict(list)
        for track, files in mixed.items():
            by_top[track[0] if len(track) > 1 else ""] += files.values()
        repeated = len({track[-1:] for track in mixed}) < len(mixed) and "" not in by_top
        rivals = repeated and not all(map(words.is_split, by_top))
        yield by_top if rivals else {"stems": by_top.get("") or [e for held in by_top.values() for e in held]}
    for tracks in grouped.values():
        bare = (files for track, files in tracks.items() if len(track) == 1 and _is_a_mixtures(list(files)))
        yield {"stems": [entry for files in bare for entry in files.values()]}


def _stems_by_track(entries: Sequence[Entry], layout: Layout) -> dict[tuple[str, ...], dict[str, Entry]]:
    tracks: dict[tuple[str, ...], dict[str, Entry]] = defaultdict(dict)
    for entry in entries:
        if (place := _PLACES[layout](entry.parts)) is None:
            continue
        # `s1_estimate` is no source, though `kazoo` may be one.
        if _is_role(place[1]) or not any(words.stem_kind(each.text) for each in words.spans(place[1], 2)):
            tracks[place[0]][place[1]] = entry
    return tracks


def guess_layout(entries: Sequence[Entry], root_name: str) -> Guess:
    folders: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for entry in entries:
        folders[entry.parts[:-1]].append(entry.parts[-1] if entry.parts else WHOLE)
    named = [names for names in folders.values() if len(names) <= 2 * limits.MAX_SOURCES]
    named = [names for names in named if any(map(_is_role, names))]
    loose = all(not place or words.is_plain(place[-1]) or words.is_split(place[-1]) for place in folders)
    if 2 * len(named) >= len(folders):
        if any(map(_is_a_mixtures, named)) or (not loose and all(len(names) == 1 for names in named)):
            return Guess((), ("track-folders",))
        known = all(_is_role(name) for names in named for name in names)
        stems = (
            _repeats(folders)
            or (not loose and not _are_utterances(named))
            or (known and not words.is_reference(root_name))
        )
        return Guess(("track-folders",), ("track-folders" if stems else "separate",))
    layouts: tuple[Layout, ...] = ("stem-folders", "stem-names")
    for layout in layouts:
        if guess := _by_roles(entries, layout):
            return guess
    return _unknown_names(folders, loose, root_name)


def _by_roles(entries: Sequence[Entry], layout: Layout) -> Guess | None:
    tracks: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for place in filter(None, (_PLACES[layout](entry.parts) for entry in entries)):
        tracks[place[0]].append(place[1])
    sets = {tuple(stems) for stems in tracks.values()}
    placed = sum(map(len, tracks.values()))
    if any(map(_is_a_mixtures, sets)) and (layout == "stem-folders" or 2 * placed >= len(entries)):
        return Guess((), (layout,))
    if 2 * placed < len(entries):
        return None
    if all(len(stems) == 1 for stems in sets):
        if len(sets) > 1 or placed < len(entries):
            return None
        # `male_speech` may be all of an item's name, or `song_vocals` a track's and a stem's.
        return Guess((layout,), ("separate",)) if layout == "stem-names" else Guess((), (layout,))
    # A corpus may have a folder for each speaker, who all read the same numbered sentences.
    return Guess((layout,), (layout, "separate"))


def _unknown_names(folders: dict[tuple[str, ...], list[str]], loose: bool, root_name: str) -> Guess:
    names = [name for held in folders.values() for name in held]
    largest = max(map(len, folders.values()))
    counts = all(len(name) == 1 and name.isdecimal() for name in names)
    utterances = all(map(words.is_numbered, names)) and not counts
    possible: list[Layout] = []
    if 1 < largest <= limits.MAX_SOURCES and not (loose and (utterances or "clean" in root_name.lower())):
        possible.append("track-folders")
    if _repeats(folders) and not loose and len(folders) <= limits.MAX_SOURCES:
        possible.append("stem-folders")
    if loose or utterances:
        return Guess(tuple(possible), ("separate",))
    if largest == 1:
        return Guess(tuple(possible), ("track-folders" if _repeats(folders) else "separate",))
    clear = _repeats(folders) and not counts and "clean" not in root_name.lower()
    return Guess(tuple(possible), ("track-folders",) if clear else ("track-folders", "separate"))


def _are_utterances(folders: Sequence[Sequence[str]]) -> bool:
    names = [name for held in folders for name in held]
    return 2 * sum(words.is_numbered(name) and not _is_role(name) for name in names) > len(names)


def _repeats(folders: dict[tuple[str, ...], list[str]]) -> bool:
    return max(Counter(name for held in folders.values() for name in held).values()) > 1


@lru_cache(maxsize=2**12)
def _is_role(name: str) -> bool:
    return bool(words.stem_kind(name)) or words.is_mixture(name) or words.is_reference(name)


def _is_a_mixtures(names: Sequence[str]) -> bool:
    """Whether these names leave no doubt that they are the parts of one mixture."""
    kinds = set(map(words.stem_kind, names))
    utterances = any(words.is_numbered(name) and not _is_role(name) for name in names)
    people = any(name.lower().startswith(("sp", "talker")) for name in names)
    return len(names) > 1 and (
        (any(words.is_mixture(name) or words.is_reference(name) for name in names) and not utterances)
        or ({"s1", "s2"} <= kinds and not people)
        or ("noise" in kinds and kinds - {"noise"} in ({"speech"}, {"s1"}, {"s1", "s2"}))
        or ("vocals" in kinds and bool(kinds & {"other", words.ACCOMPANIMENT} or kinds >= {"drums", "bass"}))
    )


def _in_track_folder(parts: tuple[str, ...]) -> Place:
    return parts[:-1], parts[-1] if parts else WHOLE


def _in_stem_folder(parts: tuple[str, ...]) -> Place | None:
    for at in range(len(parts) - 2, -1, -1):
        if _is_role(role := parts[at]):
            name, own = parts[-1], (words.spelling(role), *words.spelling(role).split("_"))
            ends = _ends(name) if any(word in name.lower() for word in own) else []
            if span := next((each for each in ends if each.text in own and _is_role(each.text)), None):
                name = words.without(name, span)
            return (*parts[:at], *parts[at + 1 : -1], name), role
    return None


def _in_stem_name(parts: tuple[str, ...]) -> Place | None:
    name = parts[-1] if parts else WHOLE
    for span in _ends(name):
        # Plain words stay with the item: `take_test_mix` is the mixture of `take_test`.
        inner = span.text.split("_")[0 if span.start else -1]
        if _is_role(span.text) and not words.is_plain(inner):
            rest = words.without(name, span)
            return (parts[:-1] if parts[-2:-1] == (rest,) else (*parts[:-1], rest)), span.text
    return None


def _ends(name: str) -> list[words.Span]:
    """The runs of words that end the name, then those that start it, but not all of it."""
    found = words.words(name)
    runs = [found[-n:] for n in (3, 2, 1) if n < len(found)] + [found[:n] for n in (2, 1) if n < len(found)]
    return [words.Span("_".join(word.text for word in run), run[0].start, run[-1].end) for run in runs]


_PLACES: dict[Layout, Callable[[tuple[str, ...]], Place | None]] = {
    "track-folders": _in_track_folder,
    "stem-folders": _in_stem_folder,
    "stem-names": _in_stem_name,
    "separate": lambda parts: (parts, WHOLE),
}
