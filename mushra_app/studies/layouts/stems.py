"""Settling what the stems' names leave open: which mixture, which sources, and what `other` stands for."""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

from mushra_app.studies.layouts import evidence, words
from mushra_app.studies.layouts.choices import Choices
from mushra_app.studies.layouts.tracks import Pairing, Track
from mushra_app.studies.matching import closest
from mushra_app.studies.problems import warning

_ROOMS = {
    "anechoic": "The targets and the mixture are anechoic.",
    "dereverberation": "The targets are anechoic and the mixture reverberant.",
    "reverb": "The targets and the mixture are reverberant.",
}
_MIXES = {"both": "the speakers and the noise", "clean": "the speakers alone", "single": "s1 and the noise"}
_LEAK = 0.06
"""A mean correlation that chance does not reach over several utterances."""


def settle(pairing: Pairing, choices: Choices, where: object) -> None:
    _choose_room(pairing, choices, where)
    _choose_mixture(pairing, choices, where)
    _set_sums_aside(pairing)
    _count_speakers_alike(pairing)
    _name_whole_bands(pairing)


def _has(name: str, word: str) -> bool:
    return word in words.spelling(name).split("_")


def _keep(held: dict[str, Path], wanted: Callable[[str], bool]) -> None:
    for name in [name for name in held if not wanted(name)]:
        del held[name]


def _choose_room(pairing: Pairing, choices: Choices, where: object) -> None:
    """WHAMR! has each speaker and each mixture with and without the room."""

    def rooms(names: set[str]) -> set[str]:
        return {room for room in ("anechoic", "reverb") for name in names if _has(name, room)}

    tracks = pairing.estimated
    targets = rooms({stem for track in tracks for stem in track.speakers})
    targets = rooms({s for track in tracks for held in track.estimates.values() for s in held}) or targets
    mixtures = rooms({name for track in tracks for name in track.mixtures})
    pairs = {
        "anechoic": ("anechoic",) * 2,
        "dereverberation": ("anechoic", "reverb"),
        "reverb": ("reverb",) * 2,
    }
    fitting = [word for word, (t, m) in pairs.items() if t in targets and m in (mixtures or {t})]
    if not fitting:
        return
    question = f"{where}: it has sounds with and without reverberation, and nothing says which were used."
    chosen = fitting[0] if len(fitting) == 1 else choices.choose(question, {w: _ROOMS[w] for w in fitting})
    target, mixture = pairs[chosen]
    for track in tracks:
        _keep(track.stems, lambda name: rooms({name}) <= {target})
        _keep(track.mixtures, lambda name: rooms({name}) <= {mixture})


def _choose_mixture(pairing: Pairing, choices: Choices, where: object) -> None:
    """LibriMix and WHAM! have up to three mixtures of the same sources."""
    tracks = pairing.estimated
    names = {name for track in tracks for name in track.mixtures}
    mixes = {f"mix_{kind}": kind for kind in _MIXES if any(_has(name, kind) for name in names)}
    chosen = choices.among(mixes) or (_mixture_heard(pairing, mixes, choices, where) if mixes else None)
    for track in tracks:
        if chosen:
            kind = mixes[chosen]
            _keep(track.mixtures, lambda name: _has(name, kind))  # noqa: B023
            unmixed = {"clean": ["noise"], "single": track.speakers[1:]}.get(kind, [])
            estimated = {track.stem_called(stem) for held in track.estimates.values() for stem in held}
            if estimated.isdisjoint(unmixed):
                _keep(track.stems, lambda name: name not in unmixed)  # noqa: B023
            elif set(unmixed) & set(track.stems):
                track.mixtures.clear()  # It lacks a source that was estimated, so it was not the input.
        if len(track.mixtures) > 1:
            _keep(track.mixtures, lambda name: name == "mixture")


def _mixture_heard(pairing: Pairing, mixes: dict[str, str], choices: Choices, where: object) -> str:
    if len(mixes) == 1:
        return next(iter(mixes))
    by_system: dict[str, list[tuple[Track, dict[str, Path]]]] = defaultdict(list)
    for track in pairing.estimated:
        for system, held in track.estimates.items():
            by_system[system].append((track, held))
    found = {_input_of(estimated, mixes) for estimated in by_system.values()}
    if len(found) > 1:
        question = (
            f"{where}: the systems seem to have been given different mixtures, and one must hold for all."
        )
        return choices.choose(
            question, {mix: f"The mixture is {_MIXES[kind]}." for mix, kind in mixes.items()}
        )
    (mix,) = found
    others = " or ".join(f"`--reading {each}`" for each in mixes if each != mix)
    pairing.problems.append(
        warning(
            f"{where}: of its mixtures, {mix} ({_MIXES[mixes[mix]]}) fits the estimates best, and is taken "
            f"as the systems' input. If it was not, give {others}."
        )
    )
    return mix


def _input_of(estimated: list[tuple[Track, dict[str, Path]]], mixes: dict[str, str]) -> str:
    """By the estimates' paths, or else by which sources have leaked into them."""
    said = [mix for mix in mixes if mix in str(next(iter(estimated[0][1].values()))).lower()]
    if len(said) == 1:
        return said[0]
    noise, second = [], []
    for track, held in evidence.some(estimated, 8):
        speakers, estimate = [track.stems[each] for each in track.speakers], next(iter(held.values()))
        noises = [path for name, path in track.stems.items() if name == "noise"]
        noise += evidence.leaks(estimate, speakers, noises)
        second += (
            [1.0] if len(held) > 1 else evidence.leaks(estimate, [*speakers[:1], *noises], speakers[1:2])
        )
    noisy, several = (abs(fmean(each or [1.0])) > _LEAK for each in (noise, second))
    order = (
        ("clean", "both") if several and not noisy else ("both", "clean") if several else ("single", "both")
    )
    return next(f"mix_{kind}" for kind in order if f"mix_{kind}" in mixes)


def _set_sums_aside(pairing: Pairing) -> None:
    """An `instrumental` or `no_drums` among the stems is no further source if it holds some of the others."""
    for track in pairing.estimated:
        lacks = {stem: words.left_out_of(words.stem_kind(stem) or "") for stem in track.stems}
        for stem, lacking in lacks.items():
            parts = [
                name for name in lacks if lacking and not lacks[name] and name != track.stem_called(lacking)
            ]
            if not parts:
                continue
            found = None
            if not words.MUSDB_BAND | {"vocals"} <= {*parts, lacking}:
                found = evidence.gains(track.stems[stem], [track.stems[name] for name in parts])
            if found is None or (min(found[0]) > 0.5 and found[1] < 0.01):
                cause = "it is the sum of other stems, so it is not counted as a further source"
                pairing.problems.append(warning(f"{track.stems.pop(stem)}: {cause}."))
            elif max(found[0]) > 0.5:
                track.sums[stem] = track.stems.pop(stem)


def _count_speakers_alike(pairing: Pairing) -> None:
    """One side may count its speakers from 0, and the other from 1."""
    tracks = [track for track in pairing.estimated if track.speakers]
    own = {words.speaker_number(stem) for track in tracks for stem in track.speakers}
    numbers: dict[str, set[int | None]] = defaultdict(set)
    for track in tracks:
        for system, held in track.estimates.items():
            numbers[system].update(map(words.speaker_number, held))
    for system, used in numbers.items():
        from_one = 0 in own and 0 not in used and bool(used - own - {None})
        if shift := 1 if 0 in used and 0 not in own else -1 if from_one else 0:
            for track in (each for each in tracks if system in each.estimates):
                track.estimates[system] = {
                    stem if (number := words.speaker_number(stem)) is None else f"s{number + shift}": path
                    for stem, path in track.estimates[system].items()
                }


def _name_whole_bands(pairing: Pairing) -> None:
    """A model of two stems calls all but its target `other`, as MUSDB calls only a part of the band."""
    doubted: dict[tuple[str, str], list[Track]] = defaultdict(list)
    for track in pairing.estimated:
        for system, held in track.estimates.items():
            _name_residual(track, held)
            beside = [track.stem_called(stem) for stem in held if stem != "other"]
            target = beside[0] if beside else track.stem_called("vocals")
            ends = {target, track.stem_called("other")}
            if "other" in held and len(beside) <= 1 and target and set(track.stems) != ends:
                doubted[system, target].append(track)
    for (system, target), tracks in doubted.items():
        heard = {track: _is_whole_band(track, system, target) for track in evidence.some(tracks, 3)}
        clear = set(heard.values()) - {None}
        if len(clear) > 1:
            heard = {track: _is_whole_band(track, system, target) for track in tracks}
        stem = _all_but(target)
        note = f"the system's `other` is all but the {target}, and is scored as {stem}."
        for track in tracks:
            held = track.estimates[system]
            verdict = next(iter(clear)) if len(clear) == 1 else heard.get(track)
            if len(held) == 2 if verdict is None else verdict:
                held[stem] = held.pop("other")
                pairing.notes[held[stem]] = note.capitalize()
                pairing.problems.append(warning(f"{held[stem]}: {note}"))


def _name_residual(track: Track, held: dict[str, Path]) -> None:
    """Beside one target, Open-Unmix's `residual` is all but that."""
    for rest in ("residual", "rest"):
        named = [track.stem_called(stem) for stem in held if stem != rest]
        if rest in held and rest not in track.stems and len(named) == 1 and named[0]:
            held[_all_but(named[0])] = held.pop(rest)


def _all_but(stem: str) -> str:
    return words.stem_kind(f"no_{stem}") or f"no_{stem}"


def _is_whole_band(track: Track, system: str, target: str) -> bool | None:
    if (other := track.stem_called("other")) is None:
        return True if len(track.estimates[system]) == 2 or len(track.stems) <= 2 else None
    band = [path for name, path in track.stems.items() if name != target]
    found = closest(track.estimates[system]["other"], {"band": band, "other": [track.stems[other]]})
    return None if found is None else found == "band"
