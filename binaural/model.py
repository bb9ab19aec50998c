"""The model of the head: level and time differences as sines of azimuth (Mouba, equations 1 and 2).

Both differences are positive when the sound is on the left.
"""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from binaural.errors import BinauralError

HEAD_RADIUS_M = 0.0875
SOUND_SPEED_M_S = 343.0

FORMAT = "mushra-lab head model"
VERSION = 1
MAX_ROWS = 10_000
MAX_ALPHA_DB = 100.0
MAX_BETA = 10.0


@dataclass(frozen=True)
class HeadModel:
    """A head's level and time differences between the ears, as tables of two factors over frequency.

    The factors are interpolated smoothly between the frequencies, and keep their end values beyond them.

    Attributes
    ----------
    frequencies_hz : tuple of float
        From 2 to 10,000 positive, rising frequencies in Hz.
    alpha_db : tuple of float
        At each frequency, the level difference in dB of a source at 90 degrees; above 0 and at most 100.
    beta : tuple of float
        At each frequency, the time difference of a source at 90 degrees, as a multiple of the 0.255 ms in
        which sound travels a head's radius; above 0 and at most 10.
    credit : str, default ""
        Whose measurements the model was fitted to.

    Examples
    --------
    >>> import binaural
    >>> model = binaural.HeadModel(frequencies_hz=(100, 10_000), alpha_db=(2, 20), beta=(3, 2))
    >>> model.ild_db(90, [100, 1000, 20_000]).round(1).tolist()
    [2.0, 11.0, 20.0]
    """

    frequencies_hz: tuple[float, ...]
    alpha_db: tuple[float, ...]
    beta: tuple[float, ...]
    credit: str = ""

    def __post_init__(self) -> None:
        if not 2 <= len(self.frequencies_hz) == len(self.alpha_db) == len(self.beta) <= MAX_ROWS:
            raise BinauralError(f"A head model needs alpha and beta at each of 2 to {MAX_ROWS} frequencies.")
        if not (np.all(np.diff([0, *self.frequencies_hz]) > 0) and np.isfinite(self.frequencies_hz[-1])):
            raise BinauralError("The frequencies of a head model must be positive and must rise.")
        if not all(0 < alpha <= MAX_ALPHA_DB for alpha in self.alpha_db):
            raise BinauralError(
                f"Each alpha of a head model must be above 0 and at most {MAX_ALPHA_DB:g} dB."
            )
        if not all(0 < beta <= MAX_BETA for beta in self.beta):
            raise BinauralError(f"Each beta of a head model must be above 0 and at most {MAX_BETA:g}.")

    def ild_db(self, azimuth_deg: float, frequencies_hz: ArrayLike) -> np.ndarray:
        """Give the level difference between the ears: alpha times the sine of the azimuth (equation 1).

        Parameters
        ----------
        azimuth_deg : float
            The source's azimuth in degrees: 0 is ahead and positive is left.
        frequencies_hz : array
            The frequencies in Hz, in any shape.

        Returns
        -------
        numpy.ndarray
            The left ear's level minus the right ear's in dB, shaped like `frequencies_hz`.

        Examples
        --------
        >>> import binaural
        >>> model = binaural.HeadModel((100, 10_000), (2, 20), (3, 2))
        >>> model.ild_db(-30, [100, 10_000]).round(1).tolist()
        [-1.0, -10.0]
        """
        return self._factor(self.alpha_db, frequencies_hz) * np.sin(np.radians(azimuth_deg))

    def itd_s(self, azimuth_deg: float, frequencies_hz: ArrayLike) -> np.ndarray:
        """Give the time difference between the ears (equation 2).

        It is beta times the sine of the azimuth times the head's radius, over the speed of sound.

        Parameters
        ----------
        azimuth_deg : float
            The source's azimuth in degrees: 0 is ahead and positive is left.
        frequencies_hz : array
            The frequencies in Hz, in any shape.

        Returns
        -------
        numpy.ndarray
            The seconds by which the left ear leads the right one, shaped like `frequencies_hz`.

        Examples
        --------
        >>> import binaural
        >>> model = binaural.HeadModel((100, 10_000), (2, 20), (3, 2))
        >>> model.itd_s(90, [100, 10_000]).round(5).tolist()
        [0.00077, 0.00051]
        """
        beta = self._factor(self.beta, frequencies_hz)
        return beta * HEAD_RADIUS_M * np.sin(np.radians(azimuth_deg)) / SOUND_SPEED_M_S

    def _factor(self, values: tuple[float, ...], frequencies_hz: ArrayLike) -> np.ndarray:
        # A smooth curve keeps the filters short, so that they act on each bin of a spectrum as a gain.
        within = np.clip(frequencies_hz, self.frequencies_hz[0], self.frequencies_hz[-1])
        return PchipInterpolator(np.log(self.frequencies_hz), values)(np.log(within))

    def to_json(self) -> str:
        """Write the model as the text of a head-model file.

        Returns
        -------
        str
            JSON that `from_json` reads, with one frequency's factors on each line.

        Examples
        --------
        >>> import json
        >>> import binaural
        >>> text = binaural.HeadModel((100, 10_000), (2, 20), (3, 2)).to_json()
        >>> json.loads(text)["factors"][0]
        {'frequency_hz': 100, 'alpha_db': 2, 'beta': 3}
        """
        head = {"format": FORMAT, "version": VERSION, "credit": self.credit}
        fields = "".join(f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in head.items())
        rows = ",\n".join(
            f"    {json.dumps({'frequency_hz': frequency, 'alpha_db': alpha, 'beta': beta})}"
            for frequency, alpha, beta in zip(self.frequencies_hz, self.alpha_db, self.beta, strict=True)
        )
        return f'{{\n{fields}  "factors": [\n{rows}\n  ]\n}}\n'

    @classmethod
    def from_json(cls, text: str | bytes) -> "HeadModel":
        """Read a model from the text of a head-model file.

        Parameters
        ----------
        text : str or bytes
            JSON as `to_json` writes it. Bytes may be UTF-8, UTF-16 or UTF-32.

        Returns
        -------
        HeadModel
            The stored model.

        Raises
        ------
        BinauralError
            If the text is no valid head model, or has a newer format.

        Examples
        --------
        >>> import binaural
        >>> binaural.HeadModel.from_json(binaural.kemar().to_json()) == binaural.kemar()
        True
        """
        try:
            stored = json.loads(text)
            if stored["format"] != FORMAT:
                raise ValueError("its format has another name")
            newer = stored["version"] > VERSION
            keys = () if newer else ("frequency_hz", "alpha_db", "beta")
            columns = [tuple(float(row[key]) for row in stored["factors"]) for key in keys]
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:100]
            raise BinauralError(
                f"This is not a head model ({cause}). Make one with `mushra binaural fit`."
            ) from error
        if newer:
            raise BinauralError(
                f"This head model has format {stored['version']}, newer than {VERSION}. Upgrade mushra-lab."
            )
        return cls(columns[0], columns[1], columns[2], str(stored.get("credit", "")))


@cache
def kemar() -> HeadModel:
    """Give the default head model, fitted to the MIT KEMAR responses (Gardner and Martin, 1994).

    Returns
    -------
    HeadModel
        The model that `spatialise`, `locate` and `separate` use unless they are given another.

    Examples
    --------
    >>> import binaural
    >>> binaural.kemar().ild_db(90, [500, 4000]).round().tolist()
    [5.0, 14.0]
    """
    return HeadModel.from_json(files("binaural").joinpath("kemar.json").read_bytes())
