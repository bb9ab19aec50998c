"""The anchors of one target, written as files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import anchors
from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.gathering import gather
from mushra_app.studies.audio import read_header, write_audio
from mushra_app.studies.folder import ItemFiles
from mushra_app.studies.items import ItemAudio, load_item
from mushra_app.studies.silence import is_silent


@dataclass(frozen=True)
class AnchorFiles:
    paths: dict[str, Path]
    gain: float
    """Applied to every file so that none clips; 1 when they are at the target's level."""
    warnings: tuple[str, ...]


def write_anchors(
    target: Path,
    others: Sequence[Path],
    out: Path,
    *,
    meter: anchors.Meter,
    seed: int = 0,
    names: Sequence[str] = (),
    keep_level: bool = False,
) -> AnchorFiles:
    """Write `out/<name>.wav` for each of `names`, or for every anchor that the sources allow.

    The files are 24-bit. With `keep_level` they are float, and get no gain even if they pass full scale.
    """
    audio = _load(target, others)
    warnings = audio.warnings
    interference = audio.interference
    sounds = {}
    for name in names or anchors.NAMES:
        reason = anchors.why_impossible(name, audio.rate, has_interference=bool(others))
        if reason and not names:
            warnings.append(f"{name}.wav is not written. {reason}")
            continue
        try:
            sounds[name] = anchors.make_anchor(
                name, audio.target, interference, audio.rate, meter=meter, seed=seed
            )
        except anchors.AnchorError as error:
            culprits = [target, *others] if name == "anchor_interference" else [target]
            raise MushraError(f"{', '.join(map(str, culprits))}: {error}") from error
    paths = {name: out / f"{name}.wav" for name in sounds}
    for source in (target, *others):
        if any(path.exists() and path.samefile(source) for path in paths.values()):
            raise MushraError(f"{source}: an anchor would overwrite it. Write to another folder.")
    gain = 1.0 if keep_level else anchors.headroom_gain(sounds.values())
    for name, samples in sounds.items():
        write_audio(paths[name], gain * samples, audio.rate, "FLOAT" if keep_level else "PCM_24")
    return AnchorFiles(paths, gain, tuple(gather(warnings)))


def _load(target: Path, others: Sequence[Path]) -> ItemAudio:
    if len(others) > limits.MAX_SOURCES:
        raise MushraError(
            f"{target}: {len(others)} other sources, and the limit is {limits.MAX_SOURCES}. Sum some first."
        )
    if target.resolve() in (path.resolve() for path in others):
        raise MushraError(f"{target}: it is both the target and another source. Give it once, first.")
    if (length_s := read_header(target).length_s) > limits.MAX_TRIAL_S:
        raise MushraError(
            f"{target}: it lasts {length_s:.0f} s, and a trial at most {limits.MAX_TRIAL_S} s. "
            "Cut an excerpt."
        )
    audio = load_item(ItemFiles(target.stem, target, others={str(path): path for path in others}))
    if is_silent(audio.target):
        raise MushraError(f"{target}: it is silent, so it has no anchors. Use an excerpt in which it plays.")
    return audio
