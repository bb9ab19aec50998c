"""All three stages of the front end, joined so that nothing at the full rate is kept unless asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np

from sepmetrics.peass.auditory import AuditoryModel
from sepmetrics.peass.decomposition import BATCH_CHANNELS, Block, Collector, Decomposer, Stem, batches
from sepmetrics.peass.periphery import OUTPUT_RATES_HZ
from sepmetrics.peass.results import Components, EnergyRatios, Saliences, ratio_energies
from sepmetrics.peass.settings import Settings
from sepmetrics.peass.similarity import joint_similarity
from sepmetrics.signals import Audio

_BATCH_BYTES = 250_000_000
"""What a batch of estimates may keep for their whole length, unless one estimate alone needs more."""
_BYTES_PER_MODEL_SAMPLE = 4 * 33 * 4
_BYTES_PER_COMPONENT_SAMPLE = 3 * 4


@dataclass(frozen=True)
class Measurement:
    saliences: Saliences
    ratios: EnergyRatios
    cues: dict[str, float]
    components: Components | None


def measure(
    decomposer: Decomposer, estimates: Sequence[Audio], settings: Settings, *, cues: bool, components: bool
) -> Iterator[Measurement]:
    return measure_stems([(decomposer, estimates)], settings, cues=cues, components=components)


def measure_stems(
    stems: Sequence[tuple[Decomposer, Sequence[Audio]]], settings: Settings, *, cues: bool, components: bool
) -> Iterator[Measurement]:
    """Every estimate of each target, in order. The decomposers share their sources."""
    first = stems[0][0]
    per_sample = _BYTES_PER_MODEL_SAMPLE * OUTPUT_RATES_HZ[settings.auditory.version] / first.rate
    per_sample += _BYTES_PER_COMPONENT_SAMPLE if cues else 0
    channels = min(BATCH_CHANNELS, int(_BATCH_BYTES / (per_sample * first.length)))
    pairs = [(decomposer, estimate) for decomposer, estimates in stems for estimate in estimates]
    for batch in batches(pairs, channels // first.channels):
        listeners = [
            _Listener(decomposer, [estimate for _, estimate in own], settings, keep=cues or components)
            for decomposer, own in groupby(batch, key=itemgetter(0))
        ]
        for blocks in first.stem_blocks([listener.stem for listener in listeners]):
            for listener in listeners:
                listener.hear(blocks.pop(0))
        while listeners:
            yield from listeners.pop(0).measurements(cues, components)


class _Listener:
    """Follows the components of one target's estimates, block by block."""

    def __init__(
        self, decomposer: Decomposer, estimates: list[Audio], settings: Settings, keep: bool
    ) -> None:
        self.stem, count = Stem(decomposer.target, estimates), len(estimates)
        self._others, self._settings = decomposer.others, settings.similarity
        self._model = AuditoryModel(
            count, decomposer.channels, decomposer.length, decomposer.rate, settings.auditory
        )
        self._collector = Collector(decomposer, count) if keep else None
        self._energies = np.zeros((count, 2, 4))

    def hear(self, block: Block) -> None:
        self._model.hear(block)
        for index, channel in np.ndindex(block.errors.shape[1:3]):
            self._energies[index] += ratio_energies(block.target[channel], *block.errors[:, index, channel])
        if self._collector:
            self._collector.add(block)

    def measurements(self, cues: bool, components: bool) -> Iterator[Measurement]:
        kept = self._collector.components() if self._collector else []
        for index, energies in enumerate(self._energies):
            similarity, values = joint_similarity(self._model.by_modulation(index), self._settings), {}
            if cues:
                from sepmetrics.peass.cues import compute_cues  # Late, as it loads SciPy.

                values = compute_cues(kept[index], self._others, self._model.representations(index))
            yield Measurement(
                similarity.saliences(self._settings.percentile),
                EnergyRatios.from_energies(energies),
                values,
                kept[index] if components else None,
            )
