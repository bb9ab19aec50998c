"""Reading the horizontal plane of a SOFA file (AES69) of head-related impulse responses."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import signal

from binaural import BinauralError, HeadResponses
from mushra_app.errors import MushraError
from mushra_app.operations.spatial.errors import naming_file_in_errors

MAX_DIRECTIONS = 200_000
MAX_TAPS = 65_536
MAX_PLANE_SAMPLES = 20_000_000
MAX_DELAY_SAMPLES = 2_000
MAX_ELEVATION_DEG = 5
_REMEDY = "Give a SimpleFreeFieldHRIR file."


def read_sofa(path: Path) -> HeadResponses:
    """The responses nearest to the horizontal plane, at the greatest distance. The first ear is the left."""
    try:
        import h5py
    except ImportError as error:
        raise MushraError(
            f"{path}: reading SOFA files needs h5py. Install it with: pip install h5py"
        ) from error
    if not path.is_file():
        raise MushraError(f"{path}: there is no such file. Check the path.")
    with path.open("rb") as stream:
        try:
            with h5py.File(stream, "r") as file, naming_file_in_errors(path):
                return _responses(file)
        except (OSError, ValueError, TypeError, KeyError, RuntimeError, OverflowError) as error:
            raise MushraError(f"{path}: it is not a SOFA file, or it is damaged. {_REMEDY}") from error


def _responses(file: Any) -> HeadResponses:
    impulses = _variable(file, "Data.IR", MAX_DIRECTIONS * 2 * MAX_TAPS)
    if impulses.ndim != 3 or impulses.shape[1] != 2:
        raise BinauralError(f"Its responses have the shape {impulses.shape}, not one for each ear. {_REMEDY}")
    count, _, taps = impulses.shape
    if not (0 < count <= MAX_DIRECTIONS and 0 < taps <= MAX_TAPS):
        raise BinauralError(
            f"It has {count:,} responses of {taps:,} samples; the limits are {MAX_DIRECTIONS:,} and "
            f"{MAX_TAPS:,}. Keep only the horizontal plane, and shorten the responses."
        )
    azimuths, elevations, distances = _spherical(_variable(file, "SourcePosition"), count)
    if "ListenerView" in file:
        azimuths = azimuths - _spherical(_variable(file, "ListenerView"), count)[0]
    rows = _horizontal_rows(elevations, distances)
    if len(rows) * 2 * max(taps, MAX_DELAY_SAMPLES) > MAX_PLANE_SAMPLES:
        raise BinauralError(
            f"Its horizontal plane has {len(rows):,} responses, too many to hold. Thin it out."
        )
    plane = np.asarray(impulses[rows], float).transpose(0, 2, 1)
    if "Data.Delay" in file:
        plane = _delayed(plane, np.broadcast_to(_variable(file, "Data.Delay")[()], (count, 2))[rows])
    rate = float(np.median(_variable(file, "Data.SamplingRate")[()]))
    names = (_text(file, name) for name in ("DatabaseName", "ListenerShortName"))
    return HeadResponses((azimuths[rows] + 180) % 360 - 180, plane, rate, " ".join(filter(None, names)))


def _variable(file: Any, name: str, max_size: int = 3 * MAX_DIRECTIONS) -> Any:
    import h5py

    # HDF5 can point at other files, and an upload must not.
    variable = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
    if not isinstance(variable, h5py.Dataset) or variable.is_virtual or variable.external:
        raise BinauralError(f"It does not hold the variable {name}. {_REMEDY}")
    if variable.dtype.kind not in "fiu" or variable.size > max_size:
        raise BinauralError(f"Its variable {name} is too large or is not numbers. {_REMEDY}")
    return variable


def _text(node: Any, name: str) -> str:
    value = node.attrs.get(name)
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    return value if isinstance(value, str) else ""


def _spherical(variable: Any, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Azimuths and elevations in degrees, and distances."""
    first, second, third = np.broadcast_to(np.asarray(variable[()], float), (count, 3)).T
    default = "spherical" if variable.name.endswith("SourcePosition") else "cartesian"
    if (_text(variable, "Type") or default).lower() == "spherical":
        return first, second, third
    level = np.hypot(first, second)
    return np.degrees(np.arctan2(second, first)), np.degrees(np.arctan2(third, level)), np.hypot(level, third)


def _horizontal_rows(elevations: np.ndarray, distances: np.ndarray) -> np.ndarray:
    tilts = np.abs((elevations + 180) % 360 - 180)
    if not tilts.min() <= MAX_ELEVATION_DEG:
        raise BinauralError(
            f"None of its directions is within {MAX_ELEVATION_DEG} degrees of the horizontal plane. "
            "Give a file that was measured there."
        )
    # Tracked positions wander a little around the nominal ones.
    level = tilts <= tilts.min() + 1
    return np.flatnonzero(level & (distances >= 0.9 * distances[level].max()))


def _delayed(impulses: np.ndarray, delays: np.ndarray) -> np.ndarray:
    """Minimum-phase sets keep each ear's delay, in samples, apart from its response."""
    delays = delays - delays.min()
    if not delays.max() <= MAX_DELAY_SAMPLES:
        raise BinauralError("Its Data.Delay is too long for a head. Give the delays in samples.")
    if not delays.any():
        return impulses
    # A windowed sinc delays by a fraction of a sample; the margin holds its ringing.
    margin = 64
    offsets = np.arange(int(delays.max()) + 2 * margin)[:, None] - margin - delays[:, None]
    return signal.fftconvolve(impulses, np.sinc(offsets) * np.exp(-((4 * offsets / margin) ** 2)), axes=1)
