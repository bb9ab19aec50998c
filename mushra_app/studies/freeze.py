"""Writing a study's sounds as heard, and its settings, as an ordinary study folder of their own."""

import hashlib
import zlib
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np

from anchors.errors import AnchorError
from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.progress import Progress, silent
from mushra_app.studies.audio import file_of, write_audio
from mushra_app.studies.folder import StudyFolder
from mushra_app.studies.items import ItemAudio, load_item
from mushra_app.studies.loading import Playback
from mushra_app.studies.media import copy_media, media_digest
from mushra_app.studies.playback import plan_playback
from mushra_app.studies.prepare import as_heard, peak, study_meter
from mushra_app.studies.settings import REFERENCE, Settings
from mushra_app.studies.settings_file import FILE_NAME, dump_settings

_CEILING = 10 ** (-1 / 20)
"""The level is chosen for peaks at -1 dBFS, which leaves room for the browser's resampler."""
_ATTEMPTS = 4


@dataclass(frozen=True)
class FrozenItem:
    name: str
    rate: int
    frames: int
    """Of its longest sound."""
    sounds: dict[str, str]
    """Each condition's file, relative to the frozen folder."""
    mixture: str | None


@dataclass(frozen=True)
class Frozen:
    items: tuple[FrozenItem, ...]
    levels: str
    """A sentence on the loudness that the references got."""


def audio_digest(study: StudyFolder) -> str:
    """Changes when a sound, its name or its role does, and not when the folder is moved or touched."""
    digest = hashlib.sha256()
    for item in study.items:
        roles = (item.name, list(item.others), bool(item.mixture), list(item.estimates), list(item.anchors))
        digest.update(repr(roles).encode())
        # Only what is unusual adds to the digest, so that a stored study's stays what it was.
        digest.update(b"complement" * item.complement + b"no reference" * (not item.has_reference))
        for path in item.paths():
            if file_of(path).is_file():
                with file_of(path).open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
            if file_of(path) != path:
                digest.update(path.name.encode())
    digest.update(media_digest(study))
    return digest.hexdigest()


def freeze(study: StudyFolder, out: Path, *, progress: Progress = silent) -> Frozen:
    """Prepare a study that `check_study` passed. One item at a time is in memory."""
    playbacks = plan_playback(study)
    wanted, allowed = _survey(study, playbacks, progress)
    level = min(wanted, allowed)
    for _ in range(_ATTEMPTS):
        items: list[FrozenItem] = []
        for files in study.items:
            progress(len(study.items) + len(items), 2 * len(study.items), f"Preparing {files.name}")
            audio = load_item(files, playback=playbacks[files.name])
            gain = _gain(audio, study.settings, level)
            heard = _heard(audio, study.settings, gain)
            if peak(heard) > 1:
                # Matching in sones moves the anchors' peaks a little from one level to another.
                level = _level(audio, study.settings, gain * _CEILING / peak(heard))
                break
            items.append(_write(heard, out, study.settings.bits))
        else:
            copy_media(study, out)
            write_settings(study.settings, out)
            return Frozen(tuple(items), _describe(study, wanted, level))
    raise MushraError(
        f"{study.path}: no level was found at which nothing clips. Set a lower `loudness.level`."
    )


def write_settings(settings: Settings, folder: Path) -> None:
    write_text(folder / FILE_NAME, dump_settings(settings.without_paths()))


def _survey(study: StudyFolder, playbacks: dict[str, Playback], progress: Progress) -> tuple[float, float]:
    """The level that the settings ask for, and the highest one at which no item clips."""
    settings, own, allowed = study.settings, [], []
    for done, files in enumerate(study.items):
        progress(done, 2 * len(study.items), f"Measuring {files.name}")
        audio = load_item(files, playback=playbacks[files.name])
        own.append(_level(audio, settings, 1.0))
        if settings.loudness.method == "none":
            top = peak(_heard(audio, settings, 1.0))
            allowed.append(1.0 if top <= 1 else _CEILING / top)
        else:
            trial_gain = 0.5 / float(np.abs(audio.target).max())
            room = _CEILING / peak(_heard(audio, settings, trial_gain))
            allowed.append(_level(audio, settings, trial_gain * room))
    return median(own) if settings.loudness.level is None else settings.loudness.level, min(allowed)


def _level(audio: ItemAudio, settings: Settings, gain: float) -> float:
    """The target's loudness at `gain`. With no loudness matching, the study's level is the gain itself."""
    if settings.loudness.method == "none":
        return gain
    return study_meter(settings).loudness(audio.target * gain, audio.rate)


def _gain(audio: ItemAudio, settings: Settings, level: float) -> float:
    if settings.loudness.method == "none":
        return level
    return study_meter(settings).gain_to(audio.target, audio.rate, level)


def _heard(audio: ItemAudio, settings: Settings, gain: float) -> ItemAudio:
    try:
        return as_heard(audio, settings, gain)
    except AnchorError as error:
        raise MushraError(f"Item {audio.name}: its sounds cannot be equalised. {error}") from error


def _write(heard: ItemAudio, out: Path, bits: int) -> FrozenItem:
    """What is played is stored as integers, so that FLAC can carry the very same samples."""
    lengths = []

    def played(name: str, samples: np.ndarray) -> str:
        relative = f"{heard.name}/{name}.wav"
        stored = _dithered(samples, zlib.crc32(relative.encode())) if bits == 16 else samples
        write_audio(out / relative, stored, heard.rate, f"PCM_{bits}")
        lengths.append(len(samples))
        return relative

    sounds = {REFERENCE: played("target", heard.target)} if heard.has_reference else {}
    sounds |= {name: played(f"estimates/{name}", samples) for name, samples in heard.estimates.items()}
    sounds |= {name: played(f"anchors/{name}", samples) for name, samples in heard.anchors.items()}
    for name, samples in heard.others.items():
        write_audio(out / heard.name / f"{name}.wav", samples, heard.rate, "FLOAT")
    mixture = None if heard.mixture is None else played("mixture", heard.mixture)
    return FrozenItem(heard.name, heard.rate, max(lengths), sounds, mixture)


def _dithered(samples: np.ndarray, seed: int) -> np.ndarray:
    """16-bit integers, with triangular dither, unless the sound has no more than 16 bits already."""
    steps = samples * 2.0**15
    if (steps % 1).any():
        steps = np.rint(steps + np.random.default_rng(seed).triangular(-1, 0, 1, steps.shape))
    return steps.clip(-(2**15), 2**15 - 1).astype(np.int16)


def _describe(study: StudyFolder, wanted: float, level: float) -> str:
    settings = study.settings
    if settings.loudness.method == "none":
        lowered = f"are {-20 * np.log10(level):.1f} dB lower than in their files, so that none clips"
        return f"All sounds {lowered if level < 1 else 'keep the levels of their files'}."
    meter = study_meter(settings)
    basis = (
        "BS.1770"
        if meter.method == "bs1770"
        else f"ISO 532, full scale at {meter.full_scale_db_spl:g} dB SPL"
    )
    lowered = f", lowered from {wanted:.1f} so that nothing clips" if level < wanted else ""
    what = "Every reference"
    if not all(item.has_reference for item in study.items):
        what = "Every item's reference, or else its sound of middling level,"
    return f"{what} is at {level:.1f} {meter.unit} ({basis}){lowered}."
