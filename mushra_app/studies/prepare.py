"""An item's sounds as subjects hear them: anchors made, loudness set."""

import zlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import anchors
from anchors.errors import AnchorError
from mushra_app.errors import MushraError
from mushra_app.studies.folder import ItemFiles
from mushra_app.studies.items import ItemAudio
from mushra_app.studies.settings import Settings
from mushra_app.studies.silence import is_silent


def study_meter(settings: Settings) -> "anchors.Meter":
    """With the method `none` the levels stay as they are, but anchors still need a meter."""
    loudness = settings.loudness
    meter = anchors.Meter(method="bs1770" if loudness.method == "bs1770" else "iso532")
    return replace(meter, full_scale_db_spl=loudness.full_scale_db_spl or meter.full_scale_db_spl)


def anchor_plan(audio: ItemAudio, settings: Settings) -> tuple[list[str], dict[str, str]]:
    """The anchors to generate, and those that were asked for but cannot exist, with the reason.

    Anchor files take the place of the study's list, but not of a list given for the item itself.
    """
    if not audio.has_reference:
        return [], {}
    own = settings.item(audio.name).anchors
    wanted = own if own is not None else () if audio.anchors else settings.anchors
    interference = audio.interference
    audible = interference is not None and not is_silent(interference)
    # A reference that was brought up to another sound's rate has no more for a low-pass filter to remove.
    rate = min(audio.rate, audio.target_rate or audio.rate)
    reasons = {
        name: anchors.why_impossible(name, rate, has_interference=audible)
        for name in wanted
        if name not in audio.anchors
    }
    left_out = {name: reason for name, reason in reasons.items() if reason}
    return [name for name in reasons if name not in left_out], left_out


def item_anchors(audio: ItemAudio, settings: Settings) -> dict[str, np.ndarray]:
    """The item's own anchors, or else generated ones, seeded by the study's seed and the item's name."""
    seed = settings.seed * 2**32 + zlib.crc32(audio.name.encode())
    meter, interference = study_meter(settings), audio.interference
    try:
        return audio.anchors | {
            name: anchors.make_anchor(name, audio.target, interference, audio.rate, meter=meter, seed=seed)
            for name in anchor_plan(audio, settings)[0]
        }
    except AnchorError as error:
        raise MushraError(f"Item {audio.name}: no anchors can be made. {error}") from error


def as_heard(audio: ItemAudio, settings: Settings, gain: float) -> ItemAudio:
    """Scale every sound by the target's `gain`, then add the anchors, then equalise if the study does.

    Anchors come after the gain because loudness in sones is not linear: two sounds that match at one
    level no longer do at another.
    """

    def scaled(sounds: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {name: samples * gain for name, samples in sounds.items()}

    mixture = audio.mixture
    heard = replace(
        audio,
        target=audio.target * gain,
        others=scaled(audio.others),
        given_mixture=None if mixture is None else mixture * gain,
        estimates=scaled(audio.estimates),
        anchors=scaled(audio.anchors),
    )
    heard = replace(heard, anchors=item_anchors(heard, settings))
    if not settings.loudness.equalize:
        return heard
    meter = study_meter(settings)
    level = meter.loudness(heard.target, heard.rate)

    def equalized(sounds: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {name: each * meter.gain_to(each, heard.rate, level) for name, each in sounds.items()}

    return replace(heard, estimates=equalized(heard.estimates), anchors=equalized(heard.anchors))


def peak(heard: ItemAudio) -> float:
    """The largest sample among the sounds that are played."""
    played = [heard.target, heard.mixture, *heard.estimates.values(), *heard.anchors.values()]
    return max(float(np.abs(samples).max()) for samples in played if samples is not None)


def loudness_faults(files: ItemFiles, audio: ItemAudio, settings: Settings) -> Iterator[str]:
    """Name each sound whose loudness will be needed and cannot be measured."""
    needed = {files.target: audio.target} if settings.loudness.method != "none" else {}
    if settings.loudness.equalize or (needed and not audio.has_reference):
        sounds = audio.estimates | audio.anchors
        needed |= {path: sounds[name] for name, path in (files.estimates | files.anchors).items()}
    for path, samples in needed.items():
        try:
            study_meter(settings).loudness(samples, audio.rate)
        except AnchorError as error:
            yield f"{path}: {error}"
