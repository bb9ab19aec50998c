"""Counting and locating the sources of a binaural mixture (Mouba, section 3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from binaural.cues import to_degrees, to_sines
from binaural.errors import BinauralError
from binaural.gaussians import Gaussians, expectation_maximisation, shortest_description
from binaural.histogram import MIN_AGREEMENT, SINES, Histogram, Weighting, build_histogram
from binaural.model import HeadModel, kemar
from binaural.peaks import RESOLUTION, THRESHOLD_DB, Peak, histogram_peaks
from binaural.signals import MAX_SOURCES, as_binaural, check_azimuth, check_choice, check_rate, peak
from binaural.stft import WINDOW_S, Stft

Method = Literal["thresholded", "smoothed", "raw", "em"]

MIN_DURATION_S = 0.2
MIN_CLARITY = 0.01
_EM_START = 12
_EM_WIDEST = 5
"""A Gaussian wider than this many smoothing kernels is taken for overlap between sources, not a source."""
_SAME = 1e-4
"""Sounds that differ by less than this share of their peak are taken to be equal."""


@dataclass(frozen=True)
class Source:
    azimuth_deg: float
    spread_deg: float
    """The deviation of its Gaussian, which also takes in its overlap with its neighbours."""
    weight: float
    """The share of the mixture's power that its Gaussian takes."""


@dataclass(frozen=True, eq=False)
class Localisation:
    """The sources of a mixture, as `locate` returns them. `sources` and `azimuths_deg` list them.

    Attributes
    ----------
    histogram : binaural.histogram.Histogram
        How the mixture's time-frequency bins are spread over the sine of azimuth.
    gaussians : binaural.gaussians.Gaussians
        One Gaussian over the sine of azimuth for each source, from left to right, fitted to the power.
    clusters : binaural.gaussians.Gaussians or None
        The Gaussians with which the method "em" found the sources, and otherwise None.
    threshold_db : float or None
        The threshold of the method "thresholded", in dB relative to the histogram's highest point. It is
        None for the other methods, and where the azimuths were given.
    warnings : tuple of str
        Sentences on why the result may be doubtful.

    Examples
    --------
    >>> import numpy as np
    >>> import binaural
    >>> turns = np.repeat(np.eye(2), 8000, axis=1)  # Two noises that take turns.
    >>> one, other = turns * np.random.default_rng(0).normal(0, 0.1, 16_000)
    >>> images = [binaural.spatialise(one, 16_000, 30), binaural.spatialise(other, 16_000, -20)]
    >>> mixture = images[0] + images[1]
    >>> found = binaural.locate(mixture, 16_000)
    >>> [(round(source.azimuth_deg), round(source.weight, 1)) for source in found.sources]
    [(30, 0.5), (-20, 0.5)]
    """

    histogram: Histogram
    gaussians: Gaussians
    clusters: Gaussians | None
    threshold_db: float | None
    warnings: tuple[str, ...]

    @property
    def sources(self) -> tuple[Source, ...]:
        """Each source's `azimuth_deg`, `spread_deg` and share of the power (`weight`), from left to right."""
        fit = self.gaussians
        spreads = (to_degrees(fit.means + fit.deviations) - to_degrees(fit.means - fit.deviations)) / 2
        return tuple(map(Source, self.azimuths_deg, spreads.tolist(), fit.weights.tolist()))

    @property
    def azimuths_deg(self) -> tuple[float, ...]:
        """The sources' azimuths in degrees, from left (positive) to right (negative)."""
        return tuple((to_degrees(self.gaussians.means).round(6) + 0).tolist())


def locate(
    mixture: ArrayLike,
    rate: float,
    *,
    sources: int | None = None,
    azimuths_deg: Sequence[float] | None = None,
    method: Method = "thresholded",
    weighting: Weighting = "reliability",
    threshold_db: float = THRESHOLD_DB,
    model: HeadModel | None = None,
) -> Localisation:
    """Count the sources of a binaural mixture, and find their azimuths.

    Each time-frequency bin votes for the direction that its level and time differences give, and the sources
    are peaks in the histogram of votes. If the azimuths are given, only their spreads and weights are found.

    Parameters
    ----------
    mixture : array of shape (samples, 2)
        The sound at the two ears, the left one first, at least 0.2 s long.
    rate : float
        The sample rate in Hz, from 4,000 to 384,000.
    sources : int, optional
        The number of sources to find, from 1 to 8. By default they are counted.
    azimuths_deg : sequence of float, optional
        The sources' azimuths if they are known, in degrees from -90 (right) to 90 (left).
    method : {"thresholded", "smoothed", "raw", "em"}, default "thresholded"
        "thresholded" takes the peaks of the smoothed histogram that stand out and pass `threshold_db`.
        "smoothed" and "raw" take every peak of the smoothed or the raw histogram. "em" fits a mixture of
        Gaussians, and counts the sources by minimum description length. At most 8 sources are kept.
    weighting : {"reliability", "power"}, default "reliability"
        Whether a bin's vote counts by how much it looks like one source alone, or by its power, as in
        Mouba's paper.
    threshold_db : float, default -35
        The least height of a source's peak, in dB relative to the histogram's highest point; below 0.
    model : HeadModel, optional
        The head that heard the mixture. The default is `kemar()`.

    Returns
    -------
    Localisation
        The sources from left to right, and warnings if they are doubtful.

    Raises
    ------
    BinauralError
        If a setting is out of range, if the mixture is malformed, too short or silent in either ear, or if
        it has fewer directions than the `sources` asked for.

    Examples
    --------
    >>> import numpy as np
    >>> import binaural
    >>> turns = np.repeat(np.eye(2), 8000, axis=1)  # Two noises that take turns.
    >>> one, other = turns * np.random.default_rng(0).normal(0, 0.1, 16_000)
    >>> images = [binaural.spatialise(one, 16_000, 30), binaural.spatialise(other, 16_000, -20)]
    >>> mixture = images[0] + images[1]
    >>> [round(azimuth) for azimuth in binaural.locate(mixture, 16_000).azimuths_deg]
    [30, -20]
    """
    check_choice("method", method, get_args(Method))
    check_choice("weighting", weighting, get_args(Weighting))
    _check_request(sources, azimuths_deg, threshold_db)
    samples = as_binaural(mixture)
    check_rate(rate)
    warnings = _inspect(samples, rate)
    histogram = build_histogram(samples, Stft.lasting(WINDOW_S, rate), model or kemar(), weighting)
    warnings += _doubts(histogram)
    clusters = None
    if azimuths_deg is not None:
        sines = to_sines(np.array(azimuths_deg, float))
    else:
        peaks = histogram_peaks(histogram.raw if method == "raw" else histogram.smoothed, histogram.smoothing)
        if not peaks:
            raise BinauralError("The mixture has no sound from any direction. Check that it is binaural.")
        if sources is not None:
            peaks = _likeliest(peaks, sources, threshold_db, warnings)
        elif method == "thresholded":
            peaks = [each for each in peaks if each.passes(threshold_db)] or peaks[:1]
        sines = np.array([each.sine for each in peaks])
        if method == "em":
            clusters = _cluster(histogram, sines, merging=sources is None)
            widest = _EM_WIDEST * histogram.smoothing
            sines = np.clip(clusters.modes(widest) if sources is None else clusters.means, -1, 1)
        if len(sines) > MAX_SOURCES:
            warnings.append(f"{len(sines)} directions were found; the strongest {MAX_SOURCES} are kept.")
    gaussians = _share_power(histogram, np.sort(sines[:MAX_SOURCES])[::-1])
    cut_db = threshold_db if method == "thresholded" and azimuths_deg is None else None
    return Localisation(histogram, gaussians, clusters, cut_db, tuple(warnings))


def check_apart(azimuths_deg: Sequence[float]) -> None:
    """Refuse directions that no mask can tell apart."""
    ordered = sorted(azimuths_deg, key=lambda azimuth: np.sin(np.radians(azimuth)))
    gaps = np.diff(to_sines(np.array(ordered, float)))
    if len(gaps) and gaps.min() < RESOLUTION:
        first, second = ordered[gaps.argmin() : gaps.argmin() + 2]
        raise BinauralError(
            f"Sources at {first:g} and {second:g} degrees reach the ears alike and cannot be separated. "
            "Move them apart; 15 degrees is enough."
        )


def _check_request(sources: int | None, azimuths_deg: Sequence[float] | None, threshold_db: float) -> None:
    if azimuths_deg is not None:
        if sources not in (None, len(azimuths_deg)):
            raise BinauralError(
                f"The number of sources is {sources} and that of azimuths is {len(azimuths_deg)}. "
                "Give one azimuth for each source, or none."
            )
        sources = len(azimuths_deg)
        for azimuth in azimuths_deg:
            check_azimuth(azimuth)
        check_apart(azimuths_deg)
    if sources is not None and sources not in range(1, MAX_SOURCES + 1):
        raise BinauralError(f"{sources} sources were asked for. Ask for 1 to {MAX_SOURCES}.")
    if not threshold_db < 0:
        raise BinauralError(
            f"The threshold is {threshold_db:g} dB. Give one below 0, such as {THRESHOLD_DB:g}."
        )


def _inspect(samples: np.ndarray, rate: float) -> list[str]:
    """Refuse a mixture that holds no direction, and warn of one whose two channels are identical."""
    if len(samples) < MIN_DURATION_S * rate:
        raise BinauralError(
            f"The mixture lasts {len(samples) / rate:.3f} s. Give at least {MIN_DURATION_S:g} s."
        )
    left, right = samples.T
    ranges = [float(ear.max()) - float(ear.min()) for ear in (left, right)]
    if max(ranges) == 0:
        raise BinauralError(
            "The mixture is silent, so there is nothing to locate. Give one with sound in it."
        )
    if min(ranges) <= _SAME * max(ranges):
        side = "left" if ranges[0] < ranges[1] else "right"
        raise BinauralError(f"The mixture's {side} channel is silent. Give a sound that reaches both ears.")
    if peak(np.add(left, right, dtype=float)) <= _SAME * max(ranges):
        raise BinauralError(
            "One channel of the mixture is the other inverted, which fits no direction. Check its polarity."
        )
    if peak(np.subtract(left, right, dtype=float)) <= _SAME * max(ranges):
        return ["The two channels are identical: everything is straight ahead, and counts as one source."]
    return []


def _doubts(histogram: Histogram) -> list[str]:
    if histogram.agreement < MIN_AGREEMENT:
        return [
            "The level and time differences do not fit the head model, so directions are approximate. "
            "That is normal for a real head; panned stereo has no time differences and cannot be located."
        ]
    if histogram.clarity < MIN_CLARITY:
        return ["Hardly any sound comes from one direction at a time, so the sources found are doubtful."]
    return []


def _likeliest(peaks: list[Peak], count: int, threshold_db: float, warnings: list[str]) -> list[Peak]:
    peaks = [each for each in peaks if not each.is_ripple]
    clear = [each for each in peaks if each.passes(threshold_db)]
    faint = sorted(set(peaks) - set(clear), key=lambda each: -each.height_db - 2 * each.margin_db)
    if len(peaks) < count:
        raise BinauralError(
            f"{count} sources were asked for, but sound comes from only {len(peaks)} "
            f"direction{'s' * (len(peaks) > 1)}. Sources at one azimuth cannot be separated; ask for fewer."
        )
    if len(clear) < count:
        warnings.append(
            f"Of the {count} sources asked for, only {len(clear)} stood out; the rest are guesses. "
            "Sources at one azimuth cannot be separated."
        )
    return (clear + faint)[:count]


def _cluster(histogram: Histogram, sines: np.ndarray, *, merging: bool) -> Gaussians:
    every_third = histogram.smoothed[::3]
    used = every_third > 1e-9
    start = Gaussians.around(sines[:_EM_START], histogram.smoothing)
    fit = shortest_description if merging else expectation_maximisation
    return fit(start, SINES[::3][used], every_third[used] / every_third.sum(), histogram.smoothing)


def _share_power(histogram: Histogram, sines: np.ndarray) -> Gaussians:
    """Fit a Gaussian at each direction to the power, as section 6.2 does for the masks.

    The power's tails are far heavier than a Gaussian's. Left free, one component would spread over all of
    them, so power beyond the outer sources counts as theirs, and none is narrower than a third of the gap.
    """
    if len(sines) == 1:
        points, narrowest = SINES, 0.001
    else:
        points, narrowest = np.clip(SINES, sines.min(), sines.max()), max(-np.diff(sines).max() / 3, 0.001)
    start = Gaussians.around(sines, 0.1)
    return expectation_maximisation(start, points, histogram.power, narrowest, fixed_means=True)
