"""Split one band's errors by joint least squares in overlapping frames (Emiya et al. 2010, eq. 2 to 9)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepmetrics.peass import least_squares
from sepmetrics.peass.compiling import inlined, kernel
from sepmetrics.peass.filterbank import Band, width_hz
from sepmetrics.peass.lanes import DOUBLES, aligned_zeros, load_complex, store
from sepmetrics.peass.polyphase import Excerpt, overlap
from sepmetrics.peass.settings import DecompositionSettings

_RIDGE = 1e-15
_FRAMES_PER_LANE = 24
"""Consecutive frames in a lane share their products; more of them would outgrow the processor's cache."""
_FRAMES_FOR_HOPS = 4
"""With fewer frames in a lane, an error's products are not worth sharing."""


@dataclass(frozen=True)
class Framing:
    """A band's frames, in its own samples."""

    frame: int
    hop: int
    taps: int
    length: int

    @classmethod
    def of(cls, band: Band, samples: int, source_channels: int, settings: DecompositionSettings) -> "Framing":
        def nearest(value: float) -> int:
            return math.floor(value + 0.5)

        per_second = band.rate * width_hz(1000) / width_hz(band.centre_hz)
        filter_s = min(settings.filter_s, settings.frame_s / (3 * source_channels))
        return cls(
            frame=max(3, nearest(settings.frame_s * per_second)),
            hop=max(1, nearest(settings.frame_s / 4 * per_second)),
            taps=max(3, 2 * nearest((filter_s * per_second - 1) / 2) + 1),
            length=band.length(samples),
        )

    @property
    def window(self) -> NDArray[np.float64]:
        """The analysis window times the synthesis window: a periodic Hann window, reversed."""
        return 0.5 - 0.5 * np.cos(self.angles)

    @property
    def angles(self) -> NDArray[np.float64]:
        return 2 * np.pi * np.arange(1, self.frame + 1) / self.frame

    def frames_over(self, span: range) -> range:
        count = max(0, math.floor((self.length + self.taps - 1 - self.frame / 2) / self.hop)) + 1
        return overlap(
            range((span.start - self.frame) // self.hop + 1, span[-1] // self.hop + 1), range(count)
        )

    def samples_behind(self, span: range) -> range:
        """The samples that the components within `span` depend on."""
        frames, reach = self.frames_over(span), self.taps // 2
        return overlap(
            range(frames[0] * self.hop - reach, frames[-1] * self.hop + self.frame + reach),
            range(self.length),
        )


class _Workspace(NamedTuple):
    """The kernel's arrays, with one stretch of frames in each lane."""

    sources: NDArray
    errors: NDArray
    matrix: NDArray
    pivots: NDArray
    ridges: NDArray
    solution: NDArray
    filters: NDArray
    """One lane of the solution, in single precision."""
    weighted: NDArray
    starts: NDArray
    turns: least_squares.Turns

    @classmethod
    def of(cls, framing: Framing, sources: int, errors: int, frames_per_lane: int) -> "_Workspace":
        def slots(*shape: int) -> NDArray:
            return aligned_zeros((*shape, 2, DOUBLES), np.float64)

        # Three spare rows and samples let the kernel work in fours. Odd lengths spread over the cache.
        length = ((frames_per_lane - 1) * framing.hop + framing.frame + framing.taps + 3) | 1
        unknowns = sources * framing.taps
        runs = sources * framing.taps + math.comb(sources, 2) * (2 * framing.taps - 1) + errors * unknowns
        middle = (framing.hop - 1) / 2

        def turned(positions: NDArray) -> NDArray:
            return np.exp(2j * np.pi / framing.frame * positions).view(np.float64).reshape(-1, 2)

        starts = (length * np.arange(sources)[:, None] + np.arange(framing.taps)).ravel()
        return cls(
            sources=slots(sources, length),
            errors=slots(errors, length),
            matrix=slots(unknowns + 3, unknowns | 1),
            pivots=aligned_zeros((unknowns, DOUBLES), np.float64),
            ridges=aligned_zeros((sources, DOUBLES), np.float64),
            solution=slots(unknowns + 3),
            filters=np.zeros((unknowns, 2), np.float32),
            weighted=slots(framing.frame),
            starts=np.concatenate([starts, np.zeros(-unknowns % 4, np.int64)]),
            turns=least_squares.Turns(
                framing.frame,
                framing.hop,
                at_samples=turned(np.arange(length + 1)),
                at_middles=turned(framing.hop * np.arange(frames_per_lane + 3) + middle + 1),
                from_middle=turned(middle - np.arange(framing.hop // 2)),
                hops=slots(runs, 4, 3),
            ),
        )


def project(
    band: Excerpt,
    noise_powers: NDArray,
    channels: int,
    framing: Framing,
    span: range,
    targets: Sequence[int] | None = None,
) -> Excerpt:
    """The components within `span`.

    The rows of `band` are the sources' channels, and then the errors' channels. Each source row has a noise
    power, below which it explains nothing. `targets` gives each error's source, by default the first. The
    result's rows are the channels of each source that is a target, in the order of `targets`, then every
    error's target distortion, then every interference, then all artifacts.
    """
    sources, frames = len(noise_powers), framing.frames_over(span)
    errors = len(band.samples) - sources
    first_rows = channels * np.array([0] * (errors // channels) if targets is None else targets, np.int64)
    target_rows = [row + channel for row in dict.fromkeys(first_rows) for channel in range(channels)]
    passes = -(-len(frames) // (DOUBLES * _FRAMES_PER_LANE))
    frames_per_lane = -(-len(frames) // (DOUBLES * passes))
    work = _Workspace.of(framing, sources, errors, frames_per_lane)
    window = framing.window
    paired = np.zeros(
        (2, -(-2 * framing.frame // least_squares.SHARE_VALUES) * least_squares.SHARE_VALUES), np.float32
    )
    paired[:, : 2 * framing.frame] = [np.repeat(window, 2), np.outer(window, [1, -1]).ravel()]

    # From the first frame's start, and far enough for the kernel to read and write without checks.
    origin = frames.start * framing.hop
    length = passes * DOUBLES * frames_per_lane * framing.hop + work.sources.shape[1] + paired.shape[1] // 2
    shares, coverage = np.zeros((2 * errors, length), np.complex64), np.zeros(length, np.float32)
    _project(
        _stretch(band, slice(sources), origin - framing.taps // 2, length),
        _stretch(band, slice(sources, None), origin, length),
        np.repeat(first_rows, channels),
        (len(frames), frames_per_lane, framing.hop, framing.taps, channels),
        (window, paired),
        _RIDGE + noise_powers * framing.frame / 2,
        work,
        shares.view(np.float32),
        coverage,
    )
    result = np.empty((len(target_rows) + 3 * errors, len(span)), np.complex64)
    result[: len(target_rows)] = band[span][target_rows]
    explained, artifacts = np.split(result[len(target_rows) :], [2 * errors])
    wanted = slice(span.start - origin, span.stop - origin)
    np.multiply(
        shares[:, wanted].view(np.float32), np.repeat(1 / coverage[wanted], 2), out=explained.view(np.float32)
    )
    np.subtract(band[span][sources:], explained[:errors], out=artifacts)
    artifacts -= explained[errors:]
    return Excerpt(result, span.start)


def _stretch(band: Excerpt, rows: slice, start: int, length: int) -> NDArray[np.float32]:
    """Those rows from `start` on, with zeros where the band has no samples, as real and imaginary parts."""
    stretch = Excerpt(np.zeros((len(band.samples[rows]), length), np.complex64), start)
    known = overlap(band.span, stretch.span)
    stretch[known][:] = band[known][rows]
    return stretch.unpaired().samples


@inlined
def _into_lanes(pairs: NDArray, start: int, stride: int, lanes: NDArray) -> None:
    """Lane n takes the samples from `start + n stride` on."""
    for row in range(len(pairs)):
        for t in range(lanes.shape[1]):
            for lane in range(DOUBLES):
                at = 2 * (start + lane * stride + t)
                lanes[row, t, 0, lane], lanes[row, t, 1, lane] = (
                    pairs[row, np.uintp(at)],
                    pairs[row, np.uintp(at + 1)],
                )


@inlined
def _fit(work: _Workspace, row: int, window: NDArray, first_run: int, step: int, by_hops: bool) -> None:
    """Leave the solution for that error in the workspace, once the frame's matrix has been factorised."""
    at, now, unknowns = row * work.errors.shape[1], step * work.turns.hop, len(work.pivots)
    if by_hops:
        run, starts = first_run + row * unknowns, work.starts[:unknowns]
        least_squares.correlate_by_hops(
            work.errors, at, work.sources, starts, work.turns, run, step, work.solution
        )
    else:
        for t in range(len(window)):
            store(work.weighted, t, window[t] * load_complex(work.errors, at + now + t))
        least_squares.correlate(work.weighted, work.sources, now, work.starts, work.solution)
    least_squares.solve(work.matrix, work.pivots, work.solution)


@kernel
def _project(
    sources: NDArray,
    errors: NDArray,
    first_rows: NDArray,
    sizes: tuple[int, int, int, int, int],
    windows: tuple[NDArray, NDArray],
    floors: NDArray,
    work: _Workspace,
    shares: NDArray,
    coverage: NDArray,
) -> None:
    """Overlap-add the shares and the windows. Each error's target starts at its entry of `first_rows`."""
    frames, frames_per_lane, hop, taps, channels = sizes
    window, paired = windows
    for first in range(0, frames, frames_per_lane * DOUBLES):
        _into_lanes(sources, first * hop, frames_per_lane * hop, work.sources)
        _into_lanes(errors, first * hop, frames_per_lane * hop, work.errors)
        for step in range(frames_per_lane):
            runs = least_squares.fill_matrix(
                work.sources, step * hop, taps, work.turns, floors, work.matrix, work.ridges
            )
            least_squares.factorise(work.matrix, taps, work.ridges, work.solution, work.pivots)
            for row in range(len(errors)):
                _fit(work, row, window, runs, step, frames_per_lane >= _FRAMES_FOR_HOPS)
                own, others = (
                    (first_rows[row], channels),
                    (first_rows[row] + channels, len(sources) - channels),
                )
                for lane in range(DOUBLES):
                    frame = first + lane * frames_per_lane + step
                    if frame >= frames:
                        break
                    for k in range(len(work.filters)):
                        work.filters[k, 0], work.filters[k, 1] = (
                            work.solution[k, 0, lane],
                            work.solution[k, 1, lane],
                        )
                    for share, rows in enumerate((own, others)):
                        at = (share * len(errors) + row) * shares.shape[1] + 2 * frame * hop
                        least_squares.add_share(
                            work.filters, sources, frame * hop, rows, taps, paired, shares, at
                        )
    for frame in range(frames):
        for t in range(len(window)):
            coverage[np.uintp(frame * hop + t)] += window[t]
