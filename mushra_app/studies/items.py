"""Loading an item: its target, its interference and its conditions, at one rate and number of channels."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mushra_app.errors import MushraError
from mushra_app.studies.audio import channel_count, match_channels
from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.loading import Loader, Playback
from mushra_app.studies.problems import Problem, warning
from mushra_app.studies.sources import Sources, TrackReading, read_track, sort_sources


@dataclass(frozen=True)
class ItemAudio:
    name: str
    rate: int
    target: np.ndarray
    others: dict[str, np.ndarray]
    """The interfering sources, with `rest` for what the mixture holds beyond the stems."""
    given_mixture: np.ndarray | None
    """At the level of the stems."""
    estimates: dict[str, np.ndarray]
    anchors: dict[str, np.ndarray]
    problems: tuple[Problem, ...]
    """An estimate or anchor that could not be read or fitted is left out, with an error here."""
    has_reference: bool = True
    """If not, `target` is the estimate of middling level, which stands for the item's loudness."""
    target_rate: int | None = None
    """The rate of the target's file, above half of which it holds nothing."""
    stems: dict[Path, np.ndarray] = field(default_factory=dict)
    """Each source's file, fitted to the target."""
    sources: Sources | None = None

    @property
    def interference(self) -> np.ndarray | None:
        return sum(self.others.values(), np.zeros_like(self.target)) if self.others else None

    @property
    def mixture(self) -> np.ndarray | None:
        if self.given_mixture is not None or not self.others:
            return self.given_mixture
        return self.target + self.interference

    @property
    def warnings(self) -> list[str]:
        return [problem.message for problem in self.problems if problem.severity == "warning"]


def load_item(
    files: ItemFiles,
    *,
    playback: Playback | None = None,
    kept: dict[Any, Any] | None = None,
    joined: Collection[str] = (),
) -> ItemAudio:
    """Load an item. A faulty source or mixture raises; a faulty estimate or anchor is left out."""
    audio, problems = inspect_item(files, playback=playback, kept=kept, joined=joined)
    if audio is None:
        errors = [problem for problem in problems if problem.severity == "error"]
        raise MushraError("\n".join(p.message for p in errors if not p.condition or not files.has_reference))
    return audio


def inspect_item(
    files: ItemFiles,
    *,
    playback: Playback | None = None,
    kept: dict[Any, Any] | None = None,
    joined: Collection[str] = (),
) -> tuple[ItemAudio | None, list[Problem]]:
    """Read every file, whatever is wrong with the others. The audio is None if a source is unusable.

    Sounds take the target's rate and length, unless a `playback` says otherwise. `joined` names those of the
    others that are part of the target. `kept` is for scoring long tracks, whose items share one dictionary.
    Their sources stay in it, sounds are float32 where that is exact, and the mixture is let go.
    """
    if not files.has_reference:
        return _without_reference(files, Loader(playback and replace(playback, own_lengths=True), kept))
    loader = Loader(playback, kept)
    paths = list(dict.fromkeys([files.target, *files.others.values()]))
    stems = {path: sound for path in paths if (sound := _load(loader, path, files)) is not None}
    # A mixture that only confirms the stems must not keep them from being scored.
    needed = files.mixture if kept is None or not files.others else None
    mixture = _load(loader, needed, files, keep=False) if needed else None
    usable = len(stems) == len(paths) and (mixture is not None or not needed)
    if usable:
        channels = max(map(channel_count, [*stems.values(), *([] if mixture is None else [mixture])]))
        stems = {path: match_channels(sound, channels) for path, sound in stems.items()}
        mixture = None if mixture is None else match_channels(mixture, channels)
        track = _track(files, loader, stems, mixture)
        try:
            sources = sort_sources(files, joined, stems, track, mixture)
        except MushraError as fault:
            loader.problems.append(Problem("error", str(fault)))
            usable = False
        else:
            loader.problems += map(warning, sources.warnings)
            mixture = None if mixture is None or kept is not None else mixture / track.mixture.gain
    estimates, anchors = (
        {
            name: sound
            for name, path in group.items()
            if (sound := _load(loader, path, files, name)) is not None
        }
        for group in (files.estimates, files.anchors)
    )
    if not usable or loader.target is None:
        return None, loader.problems
    audio = ItemAudio(
        files.name,
        loader.target.rate,
        sources.target,
        sources.others,
        mixture,
        estimates,
        anchors,
        tuple(loader.problems),
        target_rate=loader.target_rate,
        stems=stems,
        sources=sources,
    )
    return _with_equal_channels(audio), loader.problems


def _load(
    loader: Loader, path: Path, files: ItemFiles, condition: str | None = None, *, keep: bool = True
) -> np.ndarray | None:
    """With no target to fit it to, a file is only read, for its own faults."""
    if loader.target is None and path != files.target:
        return Loader(problems=loader.problems).load(path, condition)
    return loader.load(path, condition, keep=keep and condition is None)


def _track(
    files: ItemFiles, loader: Loader, stems: dict[Path, np.ndarray], mixture: np.ndarray | None
) -> TrackReading:
    kept = {} if loader.kept is None else loader.kept
    key = (frozenset(stems), files.mixture, stems[files.target].shape, loader.target_rate)
    if key not in kept:
        unused: tuple[str, ...] = ()
        if files.mixture and mixture is None:
            try:
                mixture = loader.read(files.mixture)[0]
            except MushraError as fault:
                unused = (f"{fault} The stems were not checked against it.",)
        # A mixture that was mixed down, or up, differs from its stems without holding anything more.
        channels, compared = max(loader.as_stored[path].channels for path in stems), None
        if files.mixture and mixture is not None and loader.as_stored[files.mixture].channels == channels:
            compared = files.mixture, mixture
        track = read_track(stems, compared, loader.rate)
        kept[key] = replace(track, mixture=replace(track.mixture, warnings=track.mixture.warnings + unused))
    return kept[key]


def _without_reference(files: ItemFiles, loader: Loader) -> tuple[ItemAudio | None, list[Problem]]:
    estimates, anchors = (
        {name: sound for name, path in group.items() if (sound := loader.load(path, name)) is not None}
        for group in (files.estimates, files.anchors)
    )
    mixture = loader.load(files.mixture, "mixture") if files.mixture else None
    if not estimates or loader.target is None:
        return None, loader.problems
    by_level = sorted(estimates.values(), key=lambda sound: float(np.var(sound)))
    middling, problems = by_level[len(by_level) // 2], tuple(loader.problems)
    audio = ItemAudio(
        files.name, loader.target.rate, middling, {}, mixture, estimates, anchors, problems, False
    )
    return _with_equal_channels(audio), loader.problems


def _with_equal_channels(audio: ItemAudio) -> ItemAudio:
    """A mono target beside stereo sounds is heard in both ears, and so is compared with them."""
    mixtures = [] if audio.given_mixture is None else [audio.given_mixture]
    channels = max(
        map(channel_count, [audio.target, *mixtures, *audio.estimates.values(), *audio.anchors.values()])
    )
    widened: dict[int, np.ndarray] = {}

    def one(sound: np.ndarray) -> np.ndarray:
        if id(sound) not in widened:
            widened[id(sound)] = match_channels(sound, channels)
        return widened[id(sound)]

    def each(sounds: dict[Any, np.ndarray]) -> dict[Any, np.ndarray]:
        return {name: one(sound) for name, sound in sounds.items()}

    sources = audio.sources and replace(
        audio.sources,
        target=one(audio.target),
        others=each(audio.others),
        named_target=one(audio.sources.named_target),
        named_others=each(audio.sources.named_others),
    )
    return replace(
        audio,
        target=one(audio.target),
        others=each(audio.others),
        given_mixture=one(mixtures[0]) if mixtures else None,
        estimates=each(audio.estimates),
        anchors=each(audio.anchors),
        stems=each(audio.stems),
        sources=sources,
    )
