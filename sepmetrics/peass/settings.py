"""The parameters of the PEASS front end, and the presets of versions 1 and 2.

The symbols in the docstrings are those of Vincent (2012). `None` stands for infinity, which JSON lacks.
"""

import math
from dataclasses import asdict, dataclass, fields, replace
from numbers import Real
from typing import Any, Literal

from sepmetrics.errors import MeasureError

LOWEST_RATE_HZ = 8_000
HIGHEST_RATE_HZ = 96_000
SHORTEST_CLIP_S = 0.5
"""One frame of the decomposition at 1 kHz. With less, the sources can explain any estimate."""

LEVEL_GAIN = 10.0
"""The auditory model amplifies its input, and so its threshold, by this much."""


@dataclass(frozen=True)
class DecompositionSettings:
    """How an estimate's error is split. The defaults are those of PEASS 2.0.

    The frame's and the filter's durations hold at 1 kHz, and shrink as the bands widen.

    Parameters
    ----------
    filters_per_erb : float, default=1.0
        Gammatone bands in each equivalent rectangular bandwidth, from 1 to 8.
    frame_s : float, default=0.5
        T: the length of a frame, from 0.05 to 4 seconds. Frames advance by a quarter of it.
    filter_s : float, default=0.04
        L: the length of the fitted filters, from 0 to 0.5 seconds. It is shortened where the filters would
        have more taps than a third of a frame has samples.
    fade_s : float, default=0.01
        The length of the fade at each end of the signals, from 0 to 0.2 seconds.
    round_to_16_bits : bool, default=True
        Whether to round the components. The toolbox measures its own after storing them as 16-bit files.

    Examples
    --------
    >>> from sepmetrics import peass
    >>> settings = peass.Settings(decomposition=peass.DecompositionSettings(frame_s=0.25))
    >>> settings.differences(peass.VERSION_2)
    ['decomposition.frame_s: 0.25, not 0.5']
    """

    filters_per_erb: float = 1.0
    frame_s: float = 0.5
    filter_s: float = 0.04
    fade_s: float = 0.01
    round_to_16_bits: bool = True

    def __post_init__(self) -> None:
        _number(self, "filters_per_erb", 1, 8)
        _number(self, "frame_s", 0.05, 4)
        _number(self, "filter_s", 0, 0.5)
        _number(self, "fade_s", 0, 0.2)
        if not isinstance(self.round_to_16_bits, bool):
            raise MeasureError(f"round_to_16_bits is {self.round_to_16_bits!r}. Give true or false.")


@dataclass(frozen=True)
class AuditorySettings:
    """The auditory model, steps R1 to R4. The defaults are those of PEASS 2.0.

    Parameters
    ----------
    version : {"lowpass", "modulation"}, default="lowpass"
        Whether the model ends in one low-pass filter or in a bank of eight modulation filters.
    min_hz : float, default=235.0
        f_min: the lower limit of the bands' centres, from 20 to 2000 Hz.
    max_hz : float, default=14500.0
        f_max: their upper limit, from 3000 to 48000 Hz. It is lowered to half the sample rate where that is
        less.
    threshold : float, default=1e-6
        a_thresh: the threshold of hearing, from 1e-10 to 1e-2, as an amplitude with full scale at 1.
    max_overshoot : float or None, default=None
        r_max: the limit on each adaptation loop's overshoot at an onset, as a ratio. None is no
        limit. The least value depends on `threshold`, and is 1.95 at its default.

    Examples
    --------
    >>> from sepmetrics import peass
    >>> peass.AuditorySettings(version="modulation", threshold=1e-5) == peass.VERSION_1.auditory
    True
    """

    version: Literal["lowpass", "modulation"] = "lowpass"
    min_hz: float = 235.0
    max_hz: float = 14_500.0
    threshold: float = 1e-6
    max_overshoot: float | None = None

    def __post_init__(self) -> None:
        if self.version not in ("lowpass", "modulation"):
            raise MeasureError(f"version is {self.version!r}. Give 'lowpass' or 'modulation'.")
        _number(self, "min_hz", 20, 2_000)
        _number(self, "max_hz", 3_000, HIGHEST_RATE_HZ / 2)
        _number(self, "threshold", 1e-10, 1e-2)
        # At or below this ratio the last loop's limiter has no room above its steady state.
        least = 1 / (1 - (LEVEL_GAIN * self.threshold) ** (1 / 16))
        _number(self, "max_overshoot", math.floor(100 * least + 1) / 100, 1e9, may_be_infinite=True)


@dataclass(frozen=True)
class SimilaritySettings:
    """The comparison of two auditory representations, steps S1 to S4. The defaults are PEASS 2.0's.

    Parameters
    ----------
    assimilation : float, default=0.25
        alpha, from 0 to 1: how far the estimate is moved towards the reference wherever it is the weaker, so
        that what is missing counts for less than what is added.
    correlation_s : float or None, default=0.1
        l_corr: the length of the frames that are correlated, from 0.01 to 3600 seconds. None is the whole
        signal.
    amplitude_s : float or None, default=1.0
        l_amp: the length of the window that gives a frame its weight, from 0.01 to 3600 seconds. None is the
        whole signal.
    percentile : float, default=0.5
        p, from 0 to 1: which weighted percentile of the frames is the salience.

    Examples
    --------
    >>> from sepmetrics import peass
    >>> peass.SimilaritySettings(correlation_s=float("inf"))
    SimilaritySettings(assimilation=0.25, correlation_s=None, amplitude_s=1.0, percentile=0.5)
    """

    assimilation: float = 0.25
    correlation_s: float | None = 0.1
    amplitude_s: float | None = 1.0
    percentile: float = 0.5

    def __post_init__(self) -> None:
        _number(self, "assimilation", 0, 1)
        _number(self, "correlation_s", 0.01, 3600, may_be_infinite=True)
        _number(self, "amplitude_s", 0.01, 3600, may_be_infinite=True)
        _number(self, "percentile", 0, 1)


def _number(settings: Any, name: str, least: float, most: float, *, may_be_infinite: bool = False) -> None:
    """Check one field, and store it in one form so that equal settings give equal JSON."""
    value = getattr(settings, name)
    if may_be_infinite and (value is None or value == math.inf):
        object.__setattr__(settings, name, None)
    elif isinstance(value, Real) and not isinstance(value, bool) and least <= float(value) <= most:
        object.__setattr__(settings, name, float(value))
    else:
        ending = ", or None for no limit." if may_be_infinite else "."
        raise MeasureError(f"{name} is {value!r}. Give a number from {least:g} to {most:g}{ending}")


_STAGES: dict[str, Any] = {
    "decomposition": DecompositionSettings,
    "auditory": AuditorySettings,
    "similarity": SimilaritySettings,
}


@dataclass(frozen=True)
class Settings:
    """A whole front end. The defaults are those of PEASS 2.0, the preset `VERSION_2`.

    Parameters
    ----------
    decomposition : DecompositionSettings, optional
        How `decompose` splits the error.
    auditory : AuditorySettings, optional
        The model that `represent` applies.
    similarity : SimilaritySettings, optional
        How `saliences` compares the representations.

    Examples
    --------
    >>> from sepmetrics import peass
    >>> settings = peass.Settings(similarity=peass.SimilaritySettings(percentile=0.25))
    >>> settings.differences(peass.VERSION_2)
    ['similarity.percentile: 0.25, not 0.5']
    >>> peass.Settings.from_dict(settings.to_dict()) == settings
    True
    """

    decomposition: DecompositionSettings = DecompositionSettings()
    auditory: AuditorySettings = AuditorySettings()
    similarity: SimilaritySettings = SimilaritySettings()

    def __post_init__(self) -> None:
        for stage, kind in _STAGES.items():
            if not isinstance(getattr(self, stage), kind):
                raise MeasureError(f"{stage} is {getattr(self, stage)!r}. Give {kind.__name__}(...).")

    def to_dict(self) -> dict[str, dict[str, Any]]:
        """The settings as plain values, ready for JSON.

        Returns
        -------
        dict of str to dict
            The values of "decomposition", "auditory" and "similarity", each by name.
        """
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Any) -> "Settings":
        """The inverse of `to_dict`.

        Parameters
        ----------
        values : dict of str to dict
            Each stage's values by name. What is left out takes its default.

        Returns
        -------
        Settings
            The checked settings.

        Raises
        ------
        MeasureError
            If a name is misspelt or a value is out of range.

        Examples
        --------
        >>> from sepmetrics import peass
        >>> peass.Settings.from_dict({"auditory": {"min_hz": 100}}).auditory.min_hz
        100.0
        """
        _check_names(values, cls, "the PEASS settings")
        for stage, given in values.items():
            _check_names(given, _STAGES[stage], f"the {stage} settings")
        return cls(**{stage: _STAGES[stage](**given) for stage, given in values.items()})

    def shares_weights_with(self, other: "Settings") -> bool:
        """Whether a mapping trained with one of two front ends fits the other.

        Parameters
        ----------
        other : Settings
            The front end to compare with.

        Returns
        -------
        bool
            True if they are equal apart from `round_to_16_bits`, which is storage and not part of the model.
        """
        rounding = other.decomposition.round_to_16_bits
        return replace(self, decomposition=replace(self.decomposition, round_to_16_bits=rounding)) == other

    def differences(self, other: "Settings") -> list[str]:
        """Describe how these settings differ from others.

        Parameters
        ----------
        other : Settings
            The front end to compare with.

        Returns
        -------
        list of str
            One phrase for each value that differs, such as "auditory.min_hz: 100.0, not 235.0".
        """
        theirs = other.to_dict()
        return [
            f"{stage}.{name}: {value}, not {theirs[stage][name]}"
            for stage, values in self.to_dict().items()
            for name, value in values.items()
            if value != theirs[stage][name]
        ]


def _check_names(values: Any, kind: Any, what: str) -> None:
    names = [field.name for field in fields(kind)]
    if not isinstance(values, dict):
        raise MeasureError(f"Give {what} as names with values, from: {', '.join(names)}.")
    for name in values:
        if name not in names:
            raise MeasureError(f"There is no {name!r} in {what}. Choose from: {', '.join(names)}.")


VERSION_2 = Settings()
VERSION_1 = Settings(
    DecompositionSettings(filters_per_erb=3),
    AuditorySettings(version="modulation", threshold=1e-5),
    SimilaritySettings(assimilation=0.5, correlation_s=None, amplitude_s=None),
)
PRESETS = {"v1": VERSION_1, "v2": VERSION_2}
