"""How well binaural sources are counted, located and separated: the tables of docs/methods/binaural.md.

python -m benchmarks.binaural_accuracy [--mixes N] [--seed N] [--sofa FILE] [noise] [methods] ...
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import binaural
from benchmarks.timing import hardware, shared_data
from mushra_app.operations.spatial.sofa import read_sofa
from mushra_app.operations.synthesis import pieces
from mushra_app.studies.audio import read_audio, resample
from sepmetrics.bss import source_ratios

RATE = 44_100
GAP_DEG = 15
KEMAR = Path("/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa")
METHODS: list[dict[str, Any]] = [
    {"method": method, "weighting": weighting}
    for weighting, method in product(("reliability", "power"), ("thresholded", "em", "smoothed", "raw"))
]


@dataclass(frozen=True)
class Mix:
    azimuths_deg: np.ndarray
    """From left to right."""
    images: list[np.ndarray]
    mixture: np.ndarray
    rate: int

    def error_deg(self, found: binaural.Localisation) -> float:
        """The worst source's; infinite if the count is wrong."""
        if len(found.sources) != len(self.images):
            return np.inf
        return float(np.abs(self.azimuths_deg - found.azimuths_deg).max())


def recordings(pattern: str) -> list[np.ndarray]:
    sounds = [read_audio(path).samples for path in sorted(shared_data().glob(pattern))]
    return [sound.reshape(len(sound), -1).mean(axis=1) for sound in sounds]


def mixes(
    pool: Sequence[np.ndarray],
    options: argparse.Namespace,
    *,
    count: int,
    rate: int = RATE,
    gain_db: float = 0,
    noise_db: float = -np.inf,
    head: binaural.HeadResponses | None = None,
) -> Iterator[Mix]:
    """Two, three and four sources in turn. In a third of the mixes, all are exactly `GAP_DEG` apart."""
    rng = np.random.default_rng(options.seed)
    widest = 60 if head else 80
    for index in range(count):
        number = 2 + index % 3
        slack = rng.uniform(0, 2 * widest - GAP_DEG * (number - 1), 1 if rng.random() < 1 / 3 else number)
        azimuths = widest - np.sort(slack) - GAP_DEG * np.arange(number)
        images = []
        for choice, azimuth in zip(rng.choice(len(pool), number, replace=False), azimuths, strict=True):
            source = resample(pool[choice], RATE, rate) * 10 ** (rng.uniform(-gain_db, gain_db) / 20)
            images.append(binaural.spatialise(source, rate, azimuth, head=head))
        mixture = np.sum(images, axis=0)
        if noise_db > -np.inf:
            mixture += rng.normal(0, mixture.std() * 10 ** (noise_db / 20), mixture.shape)
        yield Mix(azimuths, images, mixture, rate)


def one_source(cases: Sequence[tuple[np.ndarray, float]], head: Any, name: str, **method: Any) -> None:
    """The error is that of the source found with the most power."""
    errors, right = [], []
    for source, azimuth in cases:
        found = binaural.locate(binaural.spatialise(source, RATE, azimuth, head=head), RATE, **method).sources
        errors.append(abs(max(found, key=lambda each: each.weight).azimuth_deg - azimuth))
        right.append(len(found) == 1)
    print(
        f"  {name:26} mean error {np.mean(errors):.2f}, worst {max(errors):.2f} degrees; "
        f"right count in {sum(right)} of {len(right)}"
    )


def noises(azimuths: np.ndarray, rng: np.random.Generator) -> list[tuple[np.ndarray, float]]:
    return [(rng.normal(0, 0.1, 2 * RATE), azimuth) for azimuth in azimuths]


def noise(options: argparse.Namespace) -> None:
    """One white noise of 2 s, model, -80 to 80 degrees (target: 0.5 degrees, the right count)"""
    cases = noises(np.linspace(-80, 80, 44), np.random.default_rng(options.seed))
    for method in METHODS:
        one_source(cases, None, ", ".join(method.values()), **method)


def measured(options: argparse.Namespace) -> None:
    """One source through measured responses, -60 to 60 degrees (target: 5 degrees)"""
    rng = np.random.default_rng(options.seed)
    head = read_sofa(options.sofa)
    one_source(noises(np.arange(-60, 61, 5), rng), head, "noise, measured angles")
    for name, pattern in (("voices", "*/*/target.flac"), ("accompaniments", "*/*/accompaniment.flac")):
        cases = [(source, rng.uniform(-60, 60)) for source in recordings(pattern) for _ in range(3)]
        one_source(cases, head, f"{name}, any angle")


def methods(options: argparse.Namespace) -> None:
    """Two to four voices, model: the right count and each within 2 degrees (target: 90%)"""
    errors = [
        [mix.error_deg(binaural.locate(mix.mixture, RATE, **method)) for method in METHODS]
        for mix in mixes(recordings("singing/*/target.flac"), options, count=options.mixes)
    ]
    for method, column in zip(METHODS, np.transpose(errors), strict=True):
        print(f"  {', '.join(method.values()):26} {np.sum(column <= 2)} of {len(column)}")


def masks(options: argparse.Namespace) -> None:
    """The same mixes, separated blindly: mean SIR and SNR improvement in dB (target for map: 12 and 8)"""
    gains: dict[str, list[tuple[float, float]]] = {}
    kinds: list[Any] = list(product(("map", "ml"), ("cues", "azimuth")))
    for mix in mixes(recordings("singing/*/target.flac"), options, count=options.mixes):
        found = binaural.locate(mix.mixture, RATE)
        for mask, likelihood in kinds:
            result = binaural.separate(
                mix.mixture, RATE, localisation=found, mask=mask, likelihood=likelihood
            )
            own = _gains(result, mix)
            gains.setdefault(f"{mask}, {likelihood}", []).extend(own)
            if (mask, likelihood) == kinds[0]:
                gains.setdefault(f"map, cues, {len(mix.images)} sources", []).extend(own)
    for name, values in sorted(gains.items()):
        print("  {:26} SIR {:.1f}, SNR {:.1f}".format(name, *np.mean(values, axis=0)))


def bss(options: argparse.Namespace) -> None:
    """A second opinion on the map mask: the mean improvement in BSS Eval's SIR at the left ear, in dB"""
    gains = []
    for mix in mixes(recordings("singing/*/target.flac"), options, count=options.mixes // 6):
        estimates = binaural.separate(mix.mixture, RATE, sources=len(mix.images)).estimates
        for target, match in enumerate(binaural.match_estimates(mix.images, estimates)):
            others = [image[:, 0] for image in mix.images]
            before, after = source_ratios(
                others.pop(target), others, [mix.mixture[:, 0], estimates[match][:, 0]]
            )
            gains.append(after.sir - before.sir)
    print(f"  {np.mean(gains):.1f} over {len(gains)} sources")


def material(options: argparse.Namespace) -> None:
    """Other material: located within 2 degrees blindly and with the count given, and the latter's gains"""
    voices, bands = recordings("singing/*/target.flac"), recordings("singing/*/accompaniment.flac")
    rng = np.random.default_rng(options.seed)
    instruments = [
        part.instrument(part.music, 60 / piece.beats_per_minute, rng)
        for piece in pieces.PIECES
        for part in (piece.target, *piece.others)
    ]
    cases: dict[str, tuple[list[np.ndarray], dict[str, Any]]] = {
        "stereo set's voices": (recordings("stereo/*/target.flac"), {}),
        "synthetic instruments": ([0.03 * each / each.std() for each in instruments], {}),
        "voices, 8 kHz": (voices, {"rate": 8_000}),
        "voices, 16 kHz": (voices, {"rate": 16_000}),
        "voices, 48 kHz": (voices, {"rate": 48_000}),
        "voices, 2 s": ([voice[2 * RATE : 4 * RATE] for voice in voices], {}),
        "voices, gains of +-8 dB": (voices, {"gain_db": 8}),
        "voices, noise at -20 dB": (voices, {"noise_db": -20}),
        "voices, measured responses": (voices, {"head": read_sofa(options.sofa)}),
        "voices and accompaniments": (voices + bands, {}),
        "accompaniments": (bands, {}),
    }
    for name, (pool, settings) in cases.items():
        errors, gains = [], []
        for mix in mixes(pool, options, count=options.mixes // 4, **settings):
            result = binaural.separate(mix.mixture, mix.rate, sources=len(mix.images))
            errors.append(
                [
                    mix.error_deg(each)
                    for each in (binaural.locate(mix.mixture, mix.rate), result.localisation)
                ]
            )
            gains += _gains(result, mix)
        blind, told = np.sum(np.array(errors) <= 2, axis=0)
        sir, snr = np.mean(gains, axis=0)
        print(f"  {name:26} {blind} and {told} of {len(errors)}; SIR {sir:.1f}, SNR {snr:.1f}")


def _gains(separation: binaural.Separation, mix: Mix) -> list[tuple[float, float]]:
    """A source that was missed counts as no improvement."""
    found = binaural.improvements(separation, mix.mixture, mix.images)
    return [(each.sir_gain_db, each.snr_gain_db) for each in found] + [(0, 0)] * (
        len(mix.images) - len(found)
    )


def main() -> None:
    tables: dict[str, Callable[[argparse.Namespace], None]] = {
        table.__name__: table for table in (noise, measured, methods, masks, bss, material)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; all by default")
    parser.add_argument("--mixes", type=int, default=60)
    parser.add_argument("--seed", type=int, default=2026, help="the default was not used in tuning")
    parser.add_argument("--sofa", type=Path, default=KEMAR)
    options = parser.parse_args()
    if unknown := set(options.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()!r}")
    print(hardware())
    for name in options.tables or tables:
        print(tables[name].__doc__, flush=True)
        tables[name](options)


if __name__ == "__main__":
    main()
