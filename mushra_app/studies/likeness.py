"""Holding an estimate against its item's sources, to find a wrong name, excerpt, gain, offset or polarity."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from mushra_app.studies.matching import energy, match_db, probe, ratio_db, regress
from sepmetrics.delay import MAX_DELAY_S, find_delay

FAR_BETTER_DB = 10.0
"""By how much SI-SDR another source must beat the target."""
OTHER_MATCH_DB, SUM_MATCH_DB = 0.0, 10.0
"""The least SI-SDR against other sources, and against a sum with the target, which weak estimates near."""
MIXTURE_MATCH_DB = 20.0
"""Higher still for the whole mixture: a system that separates poorly matches it at 14 dB."""
EQUAL_GAINS = 0.75
"""A source is part of the sum if the estimate holds it at this share of the highest gain."""
POLARITY_MATCH_DB = -3.0
COST_DB = 3.0
"""A wrong gain is reported if it costs this much SDR."""
COARSENESS = 8
"""Averaging this many samples lets the search for a delay reach that many times as far."""
_SPEAKER = re.compile(r"(s|spk|speaker|src|source)[-_ ]?\d+", re.IGNORECASE)


def likeness_faults(
    estimate: np.ndarray, target: np.ndarray, others: Mapping[str, np.ndarray], rate: int, delay: int
) -> list[str]:
    """Sentences on what is odd about the estimate, which is `delay` samples late."""
    heard, true = probe(estimate, delay), probe(target)
    if not heard.any() or not true.any():
        return []
    offset = _offset(probe(estimate, delay, centred=False) - probe(target, centred=False), true)
    if ratio_db(energy(true), energy(heard - true)) > 80 and not offset:
        same = "identical to the target" if np.array_equal(heard, true) else "the target but for rounding"
        return [f"it is {same}. Check that it is a system's output, and not a copy of the reference."]
    unlike = not delay and match_db(heard, true) < -FAR_BETTER_DB
    if unlike:  # It may be another source, and late too.
        heard = probe(
            estimate, next(filter(None, (find_delay(each, estimate, rate) for each in others.values())), 0)
        )
    probes = {name: each for name, sound in others.items() if (each := probe(sound)).any()}
    fault = _other_match(heard, true, probes) or _wrong_channels(heard, true) or _wrong_gain(heard, true)
    if unlike and not fault:
        fault = _other_excerpt(estimate, target, rate)
    return list(filter(None, (fault, offset)))


def delay_fault(path: Path, delay: int, rate: int, consequence: str, tense: str = "is") -> str:
    offset = f"{abs(delay)} samples ({1000 * abs(delay) / rate:.3g} ms) {'late' if delay > 0 else 'early'}"
    return f"{path}: it {tense} {offset.replace('1e+03', '1000')}, {consequence}."


def _other_match(heard: np.ndarray, true: np.ndarray, others: dict[str, np.ndarray]) -> str | None:
    if not others:
        return None
    sources = {"": true, **others}
    gains = dict(zip(sources, regress(heard, list(sources.values()))[0], strict=True))
    # The gain of a source that is faint in the estimate says little.
    telling = [name for name in sources if gains[name] ** 2 * energy(sources[name]) > 0.02 * energy(heard)]
    top = max((gains[name] for name in telling), key=abs, default=0.0)
    held = [name for name in sources if top and EQUAL_GAINS <= gains[name] / top <= 2]
    if not set(held) & set(telling) - {""}:
        return None
    match, own = match_db(heard, np.sum([sources[name] for name in held], axis=0)), match_db(heard, true)
    if match < max(own + FAR_BETTER_DB, SUM_MATCH_DB if "" in held else OTHER_MATCH_DB):
        return None
    figures = f"(SI-SDR {_shown(match)} dB against {_shown(own)} dB)"
    if len(held) == len(sources):
        if match < MIXTURE_MATCH_DB:
            return None
        return (
            f"it matches the whole mixture far better than its target {figures}. "
            "Check that it is a system's output, unless it is meant as a baseline."
        )
    names = " + ".join(f"'{name or 'target'}'" for name in held)
    if len(held) > 1:
        return f"it matches the sum {names} far better than its target {figures}. Check its name."
    if _SPEAKER.fullmatch(held[0]):
        return (
            f"it looks swapped: it matches {names} far better than its target {figures}. "
            "`--permute` finds the best order of speakers."
        )
    return f"it looks swapped: it matches {names} far better than its target {figures}. Check its name."


def _shown(ratio: float) -> str:
    return f"{round(min(max(ratio, -99), 99)):d}"


def _other_excerpt(estimate: np.ndarray, target: np.ndarray, rate: int) -> str | None:
    def coarse(sound: np.ndarray) -> np.ndarray:
        rows = sound[: len(sound) // COARSENESS * COARSENESS].reshape(len(sound) // COARSENESS, -1)
        return rows @ np.ones(rows.shape[1], rows.dtype)

    if len(target) < rate:
        return None
    delay = COARSENESS * find_delay(coarse(target), coarse(estimate), rate)
    if abs(delay) < MAX_DELAY_S * rate:
        return None
    heard, true = (estimate[delay:], target[:-delay]) if delay > 0 else (estimate[:delay], target[-delay:])
    if match_db(probe(heard, find_delay(true, heard, rate)), probe(true)) < OTHER_MATCH_DB:
        return None
    return (
        f"it matches its target only if taken as {abs(delay) / rate:.2f} s {'late' if delay > 0 else 'early'}"
        ", which is more than `--align` removes. Cut both from the same excerpt."
    )


def _offset(error: np.ndarray, true: np.ndarray) -> str | None:
    """A separator that is trained on centred signals may leave any constant in its output."""
    means = error.mean(axis=0)
    cost_db = ratio_db(energy(error), energy(error - means))
    if cost_db < COST_DB or ratio_db(energy(true), energy(error)) > 80:
        return None
    return (
        f"it has a constant offset of {max(means, key=abs):.2g} from the target, which nobody hears and "
        f"which lowers its SDR by {_shown(cost_db)} dB. Subtract each channel's mean from both."
    )


def _wrong_channels(heard: np.ndarray, true: np.ndarray) -> str | None:
    if heard.shape[1] != 2:
        return None
    mended = {
        "its left and right channels look swapped": heard[:, ::-1],
        "one channel's polarity is inverted": heard * [1, -1],
    }
    for fault, sound in mended.items():
        if match_db(sound, true) > max(match_db(heard, true) + 2 * COST_DB, OTHER_MATCH_DB):
            return f"{fault}, which lowers its SDR and SI-SDR. Mend the program that wrote it."
    return None


def _wrong_gain(heard: np.ndarray, true: np.ndarray) -> str | None:
    """Only for an estimate that is mostly its target: in any other, the level says little."""
    match = match_db(heard, true)
    gain = float(np.vdot(heard, true)) / energy(true)
    if gain < 0 and match > POLARITY_MATCH_DB:
        return "its polarity is inverted, which lowers its SDR. SI-SDR ignores level and polarity."
    if match < 0:
        return None
    cost_db = ratio_db(energy(heard - true), energy(heard / gain - true))
    level_db = 20 * np.log10(gain)
    if cost_db < COST_DB or abs(level_db) < 0.5:
        return None
    return (
        f"its level is {abs(level_db):.1f} dB {'above' if level_db > 0 else 'below'} the target's, "
        f"which lowers its SDR by {_shown(cost_db)} dB. SI-SDR ignores level and polarity."
    )
