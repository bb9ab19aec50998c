"""The histograms with their Gaussians, and the spectrograms (Mouba, figures 2, 6 and 7)."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter1d

from analysis.figures import style
from binaural import Localisation, Separation
from binaural.cues import power, to_sines
from binaural.gaussians import Gaussians
from binaural.histogram import STEP
from binaural.peaks import level_db
from binaural.stft import Stft
from mushra_app.atomic import whole_file

HISTOGRAM_RANGE_DB = 55
SPECTROGRAM_RANGE_DB = 70
_TICKS_DEG = np.array([90, 60, 45, 30, 15, 0, -15, -30, -45, -60, -90])
_FAINT = "#c3c9d1"
_COLUMNS, _ROWS = 600, 200
_LOWEST_HZ, _HIGHEST_HZ = 60, 16_000


def save_figure(figure: Figure, path: Path) -> None:
    """As PNG, SVG or PDF, by the suffix."""
    with whole_file(path) as partial:
        partial.write_bytes(style.render(figure, path.suffix[1:].lower()))


@style.styled()
def histogram_figure(localisation: Localisation) -> Figure:
    """Above, the votes that located the sources; below, the power and each source's Gaussian."""
    histogram = localisation.histogram
    figure, (above, below) = style.new_figure(2, columns=1, height_inches=2.3, sharex=True)
    top = histogram.smoothed.max()
    above.set_title("Votes for each direction")
    above.plot(histogram.sines, _db(histogram.raw, top), color=_FAINT, linewidth=0.7, label="Raw")
    above.plot(histogram.sines, level_db(histogram.smoothed), color=style.INK, linewidth=1, label="Smoothed")
    if localisation.threshold_db is not None:
        above.axhline(localisation.threshold_db, color=style.MUTED, linestyle=":", label="Threshold")
    if localisation.clusters is not None:
        for index, curve in enumerate(_curves(localisation.clusters, histogram.sines)):
            name = None if index else "EM's Gaussians"
            above.plot(histogram.sines, _db(curve, top), "--", color=style.ALERT, linewidth=0.8, label=name)
    powers = gaussian_filter1d(histogram.power, 2)
    curves = _curves(localisation.gaussians, histogram.sines)
    top = max(powers.max(), curves.max())
    below.set_title("Power, and the Gaussian of each source")
    below.fill_between(histogram.sines, -HISTOGRAM_RANGE_DB, _db(powers, top), color=style.RULE, linewidth=0)
    for index, (sine, curve) in enumerate(zip(localisation.gaussians.means, curves, strict=True)):
        colour = style.PALETTE[index % len(style.PALETTE)]
        below.plot(histogram.sines, _db(curve, top), color=colour)
        above.axvline(sine, color=colour, linewidth=0.8, ymax=0.88, zorder=1)
        azimuth = _degrees(localisation.azimuths_deg[index])
        above.text(sine, 12, azimuth, color=colour, ha="center", va="top", fontweight="bold")
    above.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, borderaxespad=0)
    above.set(ylim=(-HISTOGRAM_RANGE_DB, 13), ylabel="Level (dB)", yticks=[-40, -20, 0])
    below.set(ylim=(-HISTOGRAM_RANGE_DB, 3), ylabel="Level (dB)", yticks=[-40, -20, 0], xlim=(1.1, -1.1))
    below.set_xticks(to_sines(_TICKS_DEG), [f"{tick}°".replace("-", "−") for tick in _TICKS_DEG])
    below.set_xlabel("Azimuth, from the listener's left to the right")
    return figure


@style.styled()
def spectrogram_figure(
    mixture: np.ndarray, rate: int, separation: Separation, targets: Mapping[int, tuple[str, np.ndarray]]
) -> Figure:
    """The mixture and the estimates on one scale. `targets` has the named true image of an estimate."""
    panels: list[tuple[str, np.ndarray] | None] = [("Mixture", mixture)]
    panels += [None] * bool(targets)
    for index, azimuth in enumerate(separation.localisation.azimuths_deg):
        panels.append((f"Source {index + 1} at {_degrees(azimuth)}", separation.estimates[index]))
        if index in targets:
            panels.append((f"Target: {style.label(targets[index][0])}", targets[index][1]))
        elif targets:
            panels.append(None)
    columns = 2 if targets or len(panels) > 3 else 1
    figure, axes = style.new_figure(len(panels), columns=columns, height_inches=1.7, sharey=True)
    edges_hz = np.geomspace(_LOWEST_HZ, min(_HIGHEST_HZ, rate / 2), _ROWS + 1)
    top, shown = None, []
    for axis, panel in zip(axes, panels, strict=True):
        if panel is None:
            axis.set_axis_off()
            continue
        powers = _spectrogram(panel[1], rate, edges_hz)
        top = top or powers.max()
        axis.set_title(panel[0])
        _show(axis, _db(powers, top), len(mixture) / rate, edges_hz)
        shown.append(axis)
    figure.supxlabel("Time (s)", fontsize="medium")
    figure.supylabel("Frequency (kHz)", fontsize="medium")
    figure.colorbar(shown[0].images[0], ax=axes, label="Level (dB)", aspect=40, shrink=0.8)
    return figure


def _spectrogram(samples: np.ndarray, rate: int, edges_hz: np.ndarray) -> np.ndarray:
    """Both ears' power as `(rows, columns)`. Of a long sound, only evenly spaced frames are drawn."""
    stft = Stft.lasting(0.046, rate)
    count = max(1, len(samples) // stft.hop)
    frames = np.linspace(1, count, min(count, _COLUMNS)).round().astype(int)
    powers = np.array([power(stft.analyse(samples, range(at, at + 1))).sum(axis=(0, 1)) for at in frames])
    starts = np.rint(edges_hz[:-1] * stft.size / rate).astype(int)
    return np.maximum.reduceat(powers, starts, axis=1).T


def _show(axis: Axes, levels_db: np.ndarray, duration_s: float, edges_hz: np.ndarray) -> None:
    extent = (0, duration_s, np.log(edges_hz[0]), np.log(edges_hz[-1]))
    axis.imshow(
        levels_db, "magma", aspect="auto", vmin=-SPECTROGRAM_RANGE_DB, vmax=0, origin="lower", extent=extent
    )
    ticks_hz = [tick for tick in (100, 300, 1_000, 3_000, 10_000) if tick <= edges_hz[-1]]
    axis.set_yticks(np.log(ticks_hz), [f"{tick / 1000:g}" for tick in ticks_hz])


def _curves(gaussians: Gaussians, sines: np.ndarray) -> np.ndarray:
    """Each Gaussian's share of each step of the histogram."""
    return np.exp(gaussians.log_densities(sines)) * STEP


def _db(powers: np.ndarray, top: float) -> np.ndarray:
    return 10 * np.log10(powers / top + 1e-12)


def _degrees(azimuth_deg: float) -> str:
    return f"{round(azimuth_deg)}°".replace("-", "−")
