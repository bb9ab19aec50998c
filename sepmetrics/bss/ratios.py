"""From the energies of a decomposition to ratios (equations 13 to 16), and why some are not finite."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sepmetrics.bss.blocks import Matrix

CEILING_DB = 200.0
"""An error this far down is the arithmetic's own, so the ratio is reported as infinite."""


class Energies(NamedTuple):
    """Of the terms and sums of terms that the ratios compare. Each is a number, or one for each frame."""

    true: Matrix
    estimate: Matrix
    target: Matrix
    sources: Matrix
    """Target and interference."""
    explained: Matrix
    """Target, interference and noise."""
    spatial: Matrix
    interference: Matrix
    noise: Matrix
    artifacts: Matrix
    source_error: Matrix
    """The estimate minus the target with its allowed distortion."""
    image_error: Matrix
    """The estimate minus the true target."""


@dataclass(frozen=True)
class Ratios:
    """One estimate's BSS Eval ratios over the whole signal, in dB. Higher is better.

    A ratio that is undefined is NaN, and one above 200 dB is infinite.

    Attributes
    ----------
    sdr : float
        Source to distortion ratio, which counts every error.
    isr : float or None
        Image to spatial distortion ratio. None unless the estimate was measured as an image.
    sir : float
        Source to interference ratio.
    snr : float or None
        Sources to noise ratio. None if no noises were given.
    sar : float
        Sources to artifacts ratio.
    notes : tuple of str
        Why a ratio is NaN or infinite.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> (ratios,) = bss.source_ratios(voice, [], [voice + 0.1 * hiss])
    >>> round(ratios.sdr), ratios.isr, ratios.sir
    (20, None, inf)
    >>> ratios.notes
    ('SIR is infinite: there is no other source, or none of it is in the estimate.',)
    """

    sdr: float
    isr: float | None
    sir: float
    snr: float | None
    sar: float
    notes: tuple[str, ...]


@dataclass(frozen=True)
class LocalRatios:
    """One estimate's `Ratios` in each frame.

    Attributes
    ----------
    starts : ndarray of int, of shape (frames,)
        The first sample of each frame.
    window : int
        The length of a frame, in samples.
    sdr, sir, sar : ndarray of shape (frames,)
        In dB. A frame in which a ratio is undefined holds NaN.
    isr : ndarray of shape (frames,) or None
        In dB. None unless the estimate was measured as an image.
    snr : ndarray of shape (frames,) or None
        In dB. None if no noises were given.
    notes : tuple of str
        Why ratios are NaN or infinite, and in how many frames.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> estimate = voice + 0.1 * band + 0.01 * hiss
    >>> frames = bss.local_ratios(bss.decompose(voice, [band], estimate), window=8000, hop=4000)
    >>> frames.starts.tolist(), frames.sir.round().tolist()
    ([0, 4000, 8000], [20.0, 20.0, 20.0])
    """

    starts: np.ndarray
    window: int
    sdr: Matrix
    isr: Matrix | None
    sir: Matrix
    snr: Matrix | None
    sar: Matrix
    notes: tuple[str, ...]


def energies_of(true: Matrix, target: Matrix, sources: Matrix, explained: Matrix, estimate: Matrix) -> Matrix:
    """The fields of `Energies`, from a stretch of the true target, the three projections and the estimate."""
    differences = (
        (target, true),
        (sources, target),
        (explained, sources),
        (estimate, explained),
        (estimate, target),
        (estimate, true),
    )
    whole = [_energy(signal) for signal in (true, estimate, target, sources, explained)]
    return np.array(whole + [0.0 if a is b else _energy(a - b) for a, b in differences])


def decibels(wanted: Matrix | float, unwanted: Matrix | float) -> Matrix:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(10 * (np.log10(wanted) - np.log10(unwanted)))


def criteria(energies: Energies, *, images: bool) -> dict[str, Matrix]:
    """The formulas alone, with no regard for silence."""
    e = energies
    return {
        "SDR": decibels(e.true, e.image_error) if images else decibels(e.target, e.source_error),
        "ISR": decibels(e.true, e.spatial),
        "SIR": decibels(e.target, e.interference),
        "SNR": decibels(e.sources, e.noise),
        "SAR": decibels(e.explained, e.artifacts),
    }


def whole_ratios(energies: Energies, *, images: bool, noisy: bool) -> Ratios:
    values, notes = _explained(energies, images, noisy)
    if energies.image_error == 0 < energies.true:
        notes = ("The ratios are infinite: the estimate is the target itself.",)
    sdr, isr, sir, snr, sar = (float(values.get(name, np.nan)) for name in _ERRORS)
    return Ratios(sdr, isr if images else None, sir, snr if noisy else None, sar, notes)


def framed_ratios(
    energies: Energies, starts: np.ndarray, window: int, *, images: bool, noisy: bool
) -> LocalRatios:
    v, notes = _explained(energies, images, noisy)
    return LocalRatios(starts, window, v["SDR"], v.get("ISR"), v["SIR"], v.get("SNR"), v["SAR"], notes)


_ERRORS = {
    "SDR": "the estimate has no error",
    "ISR": "the estimate has no spatial distortion",
    "SIR": "there is no other source, or none of it is in the estimate",
    "SNR": "none of the noise is in the estimate",
    "SAR": "the estimate has no artifacts",
}


def _explained(energies: Energies, images: bool, noisy: bool) -> tuple[dict[str, Matrix], tuple[str, ...]]:
    values = criteria(energies, images=images)
    if not images:
        del values["ISR"]
    if not noisy:
        del values["SNR"]
    # A silent estimate of an image is wrong by exactly the target, so its SDR and ISR are defined.
    rules = (
        (energies.true == 0, ("SDR", "ISR", "SIR"), "the target is silent"),
        (energies.estimate == 0, ("SIR", "SNR", "SAR") if images else values, "the estimate is silent"),
        (
            (energies.true == 0) & (energies.explained == 0),
            ("SNR", "SAR"),
            "no source accounts for any of the estimate",
        ),
    )
    notes = []
    for where, spoilt, reason in rules:
        if np.any(where):
            names = [name for name in spoilt if name in values]
            values.update({name: np.where(where, np.nan, values[name]) for name in names})
            notes.append(_note(names, "undefined", where, reason))
    unaccounted = ~np.any([where for where, _, _ in rules], axis=0)
    for name, value in values.items():
        values[name] = np.where(np.abs(value) > CEILING_DB, np.copysign(np.inf, value), value)
        cases = (
            (values[name] == np.inf, "infinite", _ERRORS[name]),
            (
                values[name] == -np.inf,
                "minus infinity",
                "nothing that it counts as wanted is in the estimate",
            ),
            (np.isnan(value) & unaccounted, "undefined", "both of its energies are zero"),
        )
        notes += [_note([name], state, where, reason) for where, state, reason in cases if np.any(where)]
    return values, tuple(notes)


def _note(names: list[str], state: str, where: np.ndarray, reason: str) -> str:
    subject = f"{names[0]} is" if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]} are"
    frames = f" in {np.count_nonzero(where)} of {where.size} frames" if np.ndim(where) else ""
    return f"{subject} {state}{frames}: {reason}."


def _energy(signal: Matrix) -> float:
    return sum(float(row @ row) for row in signal)
