"""The three nested projections of each estimate: on its target, on all sources, and on sources and noises."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from sepmetrics.bss.blocks import Matrix, rows, spans
from sepmetrics.bss.distortion import Distortion
from sepmetrics.bss.fixed import FixedFit
from sepmetrics.bss.ratios import Energies, energies_of
from sepmetrics.bss.varying import VaryingFit
from sepmetrics.signals import Audio

Pair = tuple[int, int]
"""The index of a source, and of an estimate that is measured against it."""

Chain = tuple[Matrix, Matrix, Matrix, Matrix, Matrix]
"""The true target, the three projections and the estimate, each (channels, samples)."""

MARGIN = 1e5
"""An energy is taken from the correlations only if it is this many times their rounding error."""

LEAST_SPECTRAL = 2**22
"""Samples of estimates from which frames are measured by a compiled kernel, which takes time to load."""
_MOST_RESPONSES = 2**23
"""Real numbers that the filters' frequency responses may take up."""


class Projections:
    def __init__(
        self,
        sources: Sequence[Audio],
        estimates: Sequence[Audio],
        distortion: Distortion,
        noises: Sequence[Audio] = (),
    ) -> None:
        self._references, self._estimates = [*sources, *noises], estimates
        self._source_count, self._taps = len(sources), distortion.taps
        self._fit = (
            FixedFit(self._references, estimates, distortion.taps)
            if distortion.kernel is None
            else VaryingFit(self._references, estimates, distortion.taps, distortion.kernel)
        )
        self._reference_energy = [_energy(signal) for signal in self._references]
        self._estimate_energy = [_energy(signal) for signal in estimates]

    def energies(self, pairs: Sequence[Pair]) -> list[Energies]:
        """Over the whole signal. The terms are only synthesised where their energies need it."""
        self._solve_targets(pairs)
        found = {pair: self._without_synthesis(*pair) for pair in pairs}
        if doubtful := [pair for pair in pairs if found[pair] is None]:
            totals = self.frame_energies(doubtful, [slice(None)])
            found.update(zip(doubtful, (Energies(*np.array(total)[:, 0]) for total in totals), strict=True))
        return [energies for pair in pairs if (energies := found[pair]) is not None]

    def frame_energies(self, pairs: Sequence[Pair], frames: Sequence[slice]) -> list[Energies]:
        """Cut each frame out of the signals, and pass it through the whole signal's filters."""
        self._solve_targets(pairs)
        found = self._from_spectra([pair for pair in pairs if not self._is_copy(*pair)], frames)
        if rest := [pair for pair in pairs if pair not in found]:
            found.update(zip(rest, self._by_synthesis(rest, frames), strict=True))
        return [found[pair] for pair in pairs]

    def _solve_targets(self, pairs: Sequence[Pair]) -> None:
        if isinstance(self._fit, FixedFit):
            self._fit.solve_together([(source,) for source, _ in pairs])

    def _from_spectra(self, pairs: Sequence[Pair], frames: Sequence[slice]) -> dict[Pair, Energies]:
        """The quicker way, for fixed filters and many short frames. Otherwise it finds nothing."""
        fit, (length, channels) = self._fit, self._references[0].shape
        cuts = [range(length)[frame] for frame in frames]
        at_once = _MOST_RESPONSES // ((len(self._references) + 1) * channels**2 * max(map(len, cuts)))
        worth_it = len(cuts) > 2 * channels and sum(map(len, cuts)) * channels * len(pairs) > LEAST_SPECTRAL
        noisy = len(self._references) > self._source_count
        if not isinstance(fit, FixedFit) or noisy or not at_once or not worth_it:
            return {}
        from sepmetrics.bss.frame_spectra import FilteredPair, spectral_energies

        found: dict[Pair, Energies] = {}
        for start, stop in spans(len(pairs), at_once):
            filtered = [
                FilteredPair(source, self._estimates[estimate], *self._two_filters(fit, source, estimate))
                for source, estimate in pairs[start:stop]
            ]
            found.update(
                zip(pairs[start:stop], spectral_energies(self._references, filtered, cuts), strict=True)
            )
        return found

    def _two_filters(self, fit: FixedFit, source: int, estimate: int) -> tuple[Matrix, Matrix]:
        """From the target's channels, and from those of all sources, silent or not."""
        own, sounding, _ = self._groups(source)
        on_target = fit.coefficients(own, [estimate])
        on_sources = np.zeros((len(self._references), *on_target.shape))
        on_sources[list(sounding)] = fit.coefficients(sounding, [estimate]).reshape(-1, *on_target.shape)
        return on_target, np.concatenate(on_sources)

    def _by_synthesis(self, pairs: Sequence[Pair], frames: Sequence[slice]) -> list[Energies]:
        synthesise = self.synthesiser(pairs)
        totals = np.zeros((len(pairs), len(Energies._fields), len(frames)))
        for index, frame in enumerate(frames):
            for chains in synthesise(frame):
                totals[:, :, index] += [energies_of(*chain) for chain in chains]
        return [Energies(*total) for total in totals]

    def synthesiser(self, pairs: Sequence[Pair]) -> Callable[[slice], Iterator[list[Chain]]]:
        """A function that yields, block after block of a frame and the filters' tail, each pair's chain."""
        wanted: dict[tuple[int, ...], list[int]] = {}
        for source, estimate in pairs:
            for group in self._groups(source):
                if estimate not in wanted.setdefault(group, []):
                    wanted[group].append(estimate)
        filters = {group: self._fit.filters(group, estimates) for group, estimates in wanted.items()}
        copies = {pair for pair in pairs if self._is_copy(*pair)}

        def synthesise(frame: slice) -> Iterator[list[Chain]]:
            references = [signal[frame] for signal in self._references]
            for start, stop in spans(len(references[0]) + self._taps - 1):
                projected = {}
                for group, estimates in wanted.items():
                    output = filters[group].apply([references[index] for index in group], start, stop)
                    for estimate, part in zip(estimates, np.split(output, len(estimates)), strict=True):
                        projected[group, estimate] = part
                chains: list[Chain] = []
                for source, estimate in pairs:
                    true = rows([references[source]], start, stop)
                    target, sources, explained = (
                        true if (source, estimate) in copies else projected[group, estimate]
                        for group in self._groups(source)
                    )
                    heard = rows([self._estimates[estimate][frame]], start, stop)
                    chains.append((true, target, sources, explained, heard))
                yield chains

        return synthesise

    def _groups(self, source: int) -> tuple[tuple[int, ...], ...]:
        """Silent references are left out, so that a term with nothing to draw on is exactly zero."""
        sounding = [index for index, level in enumerate(self._reference_energy) if level > 0]
        sources = tuple(index for index in sounding if index < self._source_count) or (source,)
        return (source,), sources, (*sources, *(index for index in sounding if index >= self._source_count))

    def _is_copy(self, source: int, estimate: int) -> bool:
        """A copy of the target is its own projection, which rounding would not quite give."""
        close = np.isclose(self._reference_energy[source], self._estimate_energy[estimate], 1e-9, 0)
        return bool(close) and np.array_equal(self._references[source], self._estimates[estimate])

    def _without_synthesis(self, source: int, estimate: int) -> Energies | None:
        """The terms are orthogonal, so their energies are differences of the projections' energies."""
        true, whole = self._reference_energy[source], self._estimate_energy[estimate]
        if self._is_copy(source, estimate):
            return Energies(*np.array([true] * 5 + [0.0] * 6))
        if not isinstance(self._fit, FixedFit):
            return None
        groups = self._groups(source)
        solutions = [self._fit.solve(group) for group in groups]
        target, sources, explained = (solution.energy[estimate] for solution in solutions)
        shared = 2 * self._fit.inner_product(source, estimate)
        spatial, image_error = true + target - shared, true + whole - shared
        interference, noise, artifacts = sources - target, explained - sources, whole - explained
        differences = [spatial, artifacts]
        differences += [interference] if groups[0] != groups[1] else []
        differences += [noise] if groups[1] != groups[2] else []
        if min(differences) < MARGIN * max(solution.doubt[estimate] for solution in solutions):
            return None
        errors = (spatial, interference, noise, artifacts, whole - target, image_error)
        return Energies(*np.array([true, whole, target, sources, explained, *errors]))


def _energy(signal: Audio) -> float:
    blocks = (signal[start:stop].astype(np.float64).ravel() for start, stop in spans(len(signal), 2**13))
    return sum(float(block @ block) for block in blocks)
