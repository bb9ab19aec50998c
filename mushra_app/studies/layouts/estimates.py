"""Reading a file's path as a track, a stem, and a rest that tells one system from another."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from mushra_app.studies.layouts import words
from mushra_app.studies.layouts.listing import Entry
from mushra_app.studies.layouts.tracks import WHOLE, Track, shared_folders

_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_UVR_NUMBER = re.compile(r"(\d+_)+")
_STEM_WORDS = 4


class Placed(NamedTuple):
    path: Path
    track: Track
    stem: str
    folders: tuple[str, ...]
    affix: str
    """What the names of the file, and of a folder called after the track, have besides track and stem."""
    sides: tuple[str, str]
    """The words before and after the track's name, to tell a suffix from another track's longer name."""


class _Mention(NamedTuple):
    at: int
    span: words.Span


class Placer:
    def __init__(self, tracks: Sequence[Track], *, lone: Track | None = None) -> None:
        """`lone` is the track of files that name none."""
        self.lone = lone
        self.tracks: dict[str, list[Track]] = defaultdict(list)
        for track in tracks:
            self.tracks[words.spelling(track.name)].append(track)
        lengths = {name.count("_") + 1 for name in self.tracks} or {1}
        self.longest, self.shortest = max(lengths), min(lengths)
        self.shared = shared_folders(track.folders for track in tracks)
        self.known_folders = {f.casefold() for track in tracks for f in track.folders[self.shared :]}

    def place(self, entries: Sequence[Entry]) -> tuple[list[Placed], list[Entry]]:
        """The files that belong to a track, and those that belong to none."""
        mentions = [self._mentions(entry.parts) for entry in entries]
        support = Counter(
            _shape(entry.parts, each)
            for entry, found in zip(entries, mentions, strict=True)
            for each in found
        )
        placed, lost = [], []
        for entry, found in zip(entries, mentions, strict=True):
            if len(found) > 1:
                found = self._likeliest(entry, found, support)
            track = self._track(entry.parts, found[0]) if len(found) == 1 else None if found else self.lone
            if track is None:
                lost.append(entry)
            else:
                placed.append(_placed(entry, track, found[0] if found else None))
        return placed, lost

    def _mentions(self, parts: tuple[str, ...]) -> list[_Mention]:
        """Whole names that are a track's; failing those, the longest runs of words that are."""
        whole = [(at, words.Span(words.spelling(part), 0, len(part))) for at, part in enumerate(parts)]
        if found := [_Mention(at, span) for at, span in whole if span.text in self.tracks]:
            return found
        found = [
            _Mention(at, span)
            for at, part in enumerate(parts)
            for span in words.spans(part, self.longest, self.shortest)
            if span.text in self.tracks and not (at == len(parts) - 1 and _is_uvr_number(part, span))
        ]
        most = max((each.span.text.count("_") for each in found), default=0)
        return [each for each in found if each.span.text.count("_") == most]

    def _likeliest(
        self, entry: Entry, found: list[_Mention], support: Counter[tuple[int, str, str]]
    ) -> list[_Mention]:
        """Several if they are equally likely, and name different tracks."""

        def rank(mention: _Mention) -> tuple[bool, bool, int, int]:
            track, part = self.tracks[mention.span.text][0], entry.parts[mention.at]
            home = entry.path.parents[max(0, len(entry.parts) - 2 - mention.at)]
            beside = mention.at < len(entry.parts) - 1 and any(
                home in p.parents for p in track.stems.values()
            )
            is_stem = track.has_named_stems and track.stem_called(part.lower()) is not None
            whole = mention.span.end - mention.span.start == len(part)
            return beside, not is_stem, 0 if whole else support[_shape(entry.parts, mention)], mention.at

        best = max(map(rank, found))
        return list({each.span.text: each for each in found if rank(each) == best}.values())

    def _track(self, parts: tuple[str, ...], mention: _Mention) -> Track | None:
        """Of the tracks of one name, that whose folders the path has too. Never one that it contradicts."""
        alike = self.tracks[mention.span.text]
        text = parts[mention.at][mention.span.start : mention.span.end]
        alike = [track for track in alike if track.name == text] or alike
        if len(alike) == 1 and not alike[0].folders:
            return alike[0]
        folders = {part.casefold() for part in parts[: mention.at]}
        spelt = f"_{words.spelling(parts[mention.at])}_"
        fits: dict[tuple[int, bool], list[Track]] = defaultdict(list)
        for track in alike:
            own = {folder.casefold() for folder in track.folders}
            said = folders | {folder for folder in own if f"_{words.spelling(folder)}_" in spelt}
            missing, foreign = own - said, folders - own
            if any(map(words.is_split, missing)) and words.splits(foreign) - words.splits(own):
                continue
            if not (missing & self.known_folders and foreign & self.known_folders):
                fits[len(own & said), not missing].append(track)
        return fits[max(fits)][0] if fits and len(fits[max(fits)]) == 1 else None


def _shape(parts: tuple[str, ...], mention: _Mention) -> tuple[int, str, str]:
    part = parts[mention.at]
    return mention.at, part[: mention.span.start], part[mention.span.end :]


def _is_uvr_number(name: str, span: words.Span) -> bool:
    """UVR counts its inputs: `3_song_(Vocals)`."""
    return span.start == 0 and span.text.isdecimal() and bool(re.match(r"\d+_[^(].*\)$", name))


def _placed(entry: Entry, track: Track, mention: _Mention | None) -> Placed:
    parts, sides = _without_track(entry.parts, track, mention) if mention else (list(entry.parts), ("", ""))
    in_track_folder = mention is not None and mention.at < len(parts) - 1
    own_name = parts[-1] if in_track_folder or mention is None else WHOLE
    stem = WHOLE
    if found := next(_stems_named(parts, track, own_name), None):
        at, span, stem = found
        parts[at] = words.without(parts[at], span)
    elif own_name and track.has_named_stems and (len(track.stems) > 1 or not words.is_output(own_name)):
        stem, parts[-1] = own_name.lower(), WHOLE
    with_track = mention.at if mention else -1
    affix = "_".join(part for at, part in enumerate(parts) if part and at in (with_track, len(parts) - 1))
    folders = tuple(part for at, part in enumerate(parts[:-1]) if part and at != with_track)
    return Placed(entry.path, track, stem, folders, affix, sides)


def _without_track(
    whole: tuple[str, ...], track: Track, mention: _Mention
) -> tuple[list[str], tuple[str, str]]:
    """The path without the track's name and folders, and what stood on either side of the name."""
    part, span = whole[mention.at], mention.span
    before, after = part[: span.start], part[span.end :]
    if span.text.startswith("fileid_") and (len(whole) > 1 or "snr" in before):
        before = ""  # The DNS challenge lists the mixture's ingredients there.
    if _BRACKETED.search(after) and (number := _UVR_NUMBER.match(before)):
        before = before[number.end() :]
    own = {folder.casefold() for folder in track.folders}
    parts = [WHOLE if each.casefold() in own else each for each in whole[:-1]] + [whole[-1]]
    parts[mention.at] = words.without(before + after, words.Span("", len(before), len(before)))
    for name in (track.name, *track.folders):
        if parts[-1] and track.stem_called(parts[-1].lower()) is None:
            repeated = words.spelling(parts[-1]) == words.spelling(name)
            parts[-1] = WHOLE if repeated else words.without_word(parts[-1], name)
    return parts, (before, after)


def _stems_named(parts: Sequence[str], track: Track, own_name: str) -> Iterator[tuple[int, words.Span, str]]:
    """The surest first. A model's name may hold a stem's, as in `song_(Instrumental)_Kim_Vocal_2`.

    `own_name` is the file's, if that does not hold the track's. It then says more than any folder's.
    """
    last = len(parts) - 1
    above = [] if words.is_mixture(own_name) else [at for at in range(last - 1, -1, -1) if parts[at]]

    def within(at: int) -> Iterator[tuple[int, words.Span, bool]]:
        def rank(span: words.Span) -> tuple[int, bool, bool]:
            usual = words.stem_kind(span.text) == span.text or span.text == "instrumental"
            return -span.text.count("_"), not usual, span.end < len(parts[at])

        spans = words.spans(parts[at], _STEM_WORDS) if track.has_named_stems else ()
        return ((at, span, False) for span in sorted(spans, key=rank))

    def places() -> Iterator[tuple[int, words.Span, bool]]:
        yield last, words.Span(parts[last], 0, len(parts[last])), False
        for match in reversed(list(_BRACKETED.finditer(parts[last]))):
            yield last, words.Span(match[1], *match.span(1)), False
        yield from within(last)
        yield from ((at, words.Span(parts[at], 0, len(parts[at])), False) for at in above)
        speaking = above if not own_name or words.is_output(own_name) else []
        for at in speaking:
            yield from within(at)
        for at in (last, *speaking) if track.speakers else ():
            yield from ((at, span, True) for span in words.spans(parts[at], 2) if span.end == len(parts[at]))

    for at, span, numbered in places():
        if span.text and (stem := stem_in(span.text, track, numbered=numbered)):
            yield at, span, stem


def stem_in(text: str, track: Track, *, numbered: bool = True) -> str | None:
    """The stem that a text names: by the track's own word, or else by the usual one."""
    spelt = words.spelling(text)
    for stem in filter(None, track.stems):
        if stem == text.lower() or words.spelling(stem) == spelt:
            return stem if stem == "target" or not words.is_reference(stem) else None
        if words.left_out_of(spelt) == words.spelling(stem) and not words.stem_kind(spelt):
            return f"no_{stem}"
    if numbered and track.speakers and (number := words.output_number(text)) is not None:
        return f"s{number}"
    return words.stem_kind(text)
