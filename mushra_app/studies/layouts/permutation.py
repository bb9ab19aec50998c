"""Giving each system's outputs to the sources that they fit best, track by track."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mushra_app.errors import MushraError
from mushra_app.progress import Progress, silent
from mushra_app.quoting import listed
from mushra_app.studies.audio import Sound, read_audio, resample
from mushra_app.studies.layouts import words
from mushra_app.studies.layouts.tracks import Pairing, Track
from mushra_app.studies.problems import error, warning

MAX_DELAY_S = 1.0
NOTHING_TO_PERMUTE = (
    "--permute needs tracks with two or more sources, such as s1 and s2, and estimates named for them. "
    "Leave it out."
)
_LEAST, _MOST = 1e-6, 1 - 1e-9


def permute(pairing: Pairing, progress: Progress = silent) -> bool:
    """Take the order of the highest mean SI-SDR, each pair at its best delay. False if there is none."""
    tracks = pairing.estimated
    changed: dict[str, list[str]] = {}
    for done, track in enumerate(tracks):
        progress(done, len(tracks), "Finding the best order")
        for system in list(track.estimates):
            try:
                if _reorder(track, system, pairing):
                    changed.setdefault(system, []).append(track.name)
            except MushraError as fault:  # Scoring the rest in their given order could pair them wrongly.
                pairing.problems.append(error(f"{fault} So {system} is not scored on {track.name}."))
                del track.estimates[system]
    for system, names in changed.items():
        count = f"{len(names)} of {sum(system in track.estimates for track in tracks)} tracks"
        pairing.problems.append(
            warning(f"--permute changed the order of {system} in {count}: {listed(names)}.")
        )
    return any(len(track.stems) > 1 and track.has_named_stems for track in tracks)


def best_order(
    estimates: Sequence[Path], sources: Sequence[Path], given: Sequence[int | None] = ()
) -> list[int | None]:
    """The place of each estimate's source; None if it is left over. Among equal orders, `given` stays."""
    from scipy.optimize import linear_sum_assignment

    sounds = [read_audio(path, narrow=True) for path in sources]
    heard = (read_audio(path, narrow=True) for path in estimates)
    fits = np.array([[_fit_db(estimate, source) for source in sounds] for estimate in heard])
    for row, column in enumerate(given):
        if column is not None:
            fits[row, column] += 1e-6
    chosen = dict(zip(*linear_sum_assignment(fits, maximize=True), strict=True))
    return [int(chosen[row]) if row in chosen else None for row in range(len(estimates))]


def _reorder(track: Track, system: str, pairing: Pairing) -> bool:
    held = track.estimates[system]
    stems = track.speakers or [stem for stem in track.stems if stem != "noise"]
    own = {name: track.stem_called(name) for name in held}
    outputs = [name for name in held if own[name] in stems or not (own[name] or words.left_out_of(name))]
    if len(stems) < 2 or not track.has_named_stems or not outputs:
        return False
    given = [stems.index(stem) if (stem := own[name]) else None for name in outputs]
    order = best_order([held[name] for name in outputs], [track.stems[stem] for stem in stems], given)
    paths = [held.pop(name) for name in outputs]
    for name, path, before, after in zip(outputs, paths, given, order, strict=True):
        if after is not None:
            held[stems[after]] = path
        if after != before:
            pairing.notes[path] = f"By --permute, this is the system's output {name or path.name}."
    track.estimates[system] = dict(sorted(held.items()))
    return order != given


def _fit_db(estimate: Sound, source: Sound) -> float:
    from scipy import fft

    one = resample(estimate.samples, estimate.rate, source.rate)
    one, other = (each.reshape(len(each), -1) for each in (one, source.samples))
    if one.shape[1] != other.shape[1]:
        one, other = (each.mean(axis=1, keepdims=True) for each in (one, other))
    one, other = one - one.mean(axis=0), other - other.mean(axis=0)
    reach = min(round(MAX_DELAY_S * source.rate), len(other) // 2)
    size = fft.next_fast_len(max(len(one), len(other)) + reach, real=True)
    cross = (fft.rfft(one, size, axis=0) * fft.rfft(other, size, axis=0).conj()).sum(axis=1)
    peak = float(np.abs(np.roll(fft.irfft(cross, size), reach)[: 2 * reach + 1]).max())
    energies = float(np.square(one).sum(dtype=np.float64) * np.square(other).sum(dtype=np.float64))
    share = np.clip(peak**2 / energies if energies else 0, _LEAST, _MOST)
    return float(10 * np.log10(share / (1 - share)))
