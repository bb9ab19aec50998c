"""A singer: the harmonics of a gliding pitch with vibrato, shaped by the formants of changing vowels."""

from itertools import cycle

import numpy as np

from mushra_app.operations.synthesis.notation import Note, read_line
from mushra_app.operations.synthesis.track import LENGTH, RATE, SECONDS, band_noise, times

FORMANTS_HZ = {
    "a": (800, 1200, 2800, 3600, 4700),
    "e": (480, 2000, 2750, 3500, 4700),
    "i": (350, 2350, 3000, 3700, 4700),
    "o": (480, 850, 2800, 3500, 4700),
    "u": (370, 750, 2650, 3500, 4700),
}
BANDWIDTHS_HZ = np.array([110, 120, 170, 220, 300])
VOWELS = "aoaeiaoua"
TOP_HZ = 9000
CONTROL_RATE = 400
VIBRATO_HZ = 5.6
VIBRATO_SEMITONES = 0.45


def voice(line: str, beat_s: float, rng: np.random.Generator) -> np.ndarray:
    notes = read_line(line, beat_s)
    control_s = np.arange(SECONDS * CONTROL_RATE) / CONTROL_RATE
    pitch_hz, level, formants_hz = _gestures(notes, control_s, rng)
    if np.median(pitch_hz) < 260:
        formants_hz *= 0.86  # A low voice has a longer throat.
    sample_s = times(SECONDS)

    def at_samples(control: np.ndarray) -> np.ndarray:
        return np.interp(sample_s, control_s, control)

    cycle_of_folds = np.exp(2j * np.pi * np.cumsum(at_samples(pitch_hz)) / RATE)
    partial = np.ones(LENGTH, dtype=complex)
    sung = np.zeros(LENGTH)
    harmonics = range(1, int(TOP_HZ / pitch_hz.max()) + 1)
    amplitudes = np.array([_throat(k * pitch_hz, formants_hz) / k**1.15 for k in harmonics])
    # Even out the power, or a harmonic that meets a formant would make its note leap out.
    amplitudes /= np.linalg.norm(amplitudes, axis=0)
    for k, amplitude in zip(harmonics, amplitudes, strict=True):
        partial *= cycle_of_folds * np.exp(0.8j * k)  # Spread phases keep the waveform's peaks low.
        sung += at_samples(amplitude) * partial.imag
    breath = band_noise(LENGTH, 2000, 6000, rng) * (1 + 0.6 * cycle_of_folds.real)
    return (sung + 0.012 * breath) * at_samples(level)


def _gestures(
    notes: list[Note], time_s: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pitch, level and formants at each time. The singer slides between notes and eases into vibrato."""
    starts = np.array([note.start_s for note in notes])
    current = np.maximum(np.searchsorted(starts, time_s, side="right") - 1, 0)
    age = time_s - starts[current]
    sounding = (age > 0.02) & (age < np.array([note.length_s for note in notes])[current])
    octaves = _smoothed(np.log2([note.pitches_hz[0] for note in notes])[current], 0.1)
    vibrato = _smoothed(np.clip((age - 0.12) / 0.3, 0, 1), 0.1) * np.sin(2 * np.pi * VIBRATO_HZ * time_s)
    drift = _smoothed(rng.standard_normal(len(time_s)), 0.08)
    pitch_hz = 2 ** (octaves + (VIBRATO_SEMITONES * vibrato + 0.25 * drift) / 12)
    level = _smoothed(sounding * np.exp(-np.abs(age - 0.2) / 2), 0.09) * (1 + 0.08 * vibrato)
    sung = np.array([FORMANTS_HZ[vowel] for vowel, _ in zip(cycle(VOWELS), notes)], dtype=float)
    return pitch_hz, level, np.column_stack([_smoothed(formant, 0.12) for formant in sung[current].T])


def _throat(hz: np.ndarray, formants_hz: np.ndarray) -> np.ndarray:
    """The gain of resonators in series, with a lift and a floor for the higher ones that are left out."""
    hz = hz[:, None]
    gains = formants_hz**2 / np.hypot(formants_hz**2 - hz**2, BANDWIDTHS_HZ * hz)
    return gains.prod(axis=1) * (1 + (hz[:, 0] / 2000) ** 2) + 0.25


def _smoothed(control: np.ndarray, seconds: float) -> np.ndarray:
    window = np.hanning(2 * round(seconds * CONTROL_RATE / 2) + 1)
    return np.convolve(np.pad(control, len(window) // 2, "edge"), window / window.sum(), "valid")
