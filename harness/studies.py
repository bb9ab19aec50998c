"""A tiny study folder, written in milliseconds, for tests anywhere in the suite."""

from pathlib import Path
from string import ascii_lowercase

import numpy as np
import soundfile


def make_study(
    folder, *, items=2, systems=2, seconds=1.0, rate=16000, channels=1, settings: str | None = None
) -> Path:
    """Write `item1`..., each with target.wav, other.wav and estimates/system-a.wav...

    `system-a` is the best: each later system has more interference, echo and noise.
    `settings` is the text of study.yaml; without it there is no such file.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    if settings is not None:
        (folder / "study.yaml").write_text(settings, encoding="utf-8")
    time = np.arange(round(seconds * rate)) / rate
    for number in range(1, items + 1):
        rng = np.random.default_rng(number)
        target = _notes(time, rate, channels, rng, pitch_hz=rng.uniform(220, 330), per_second=3)
        other = _notes(time, rate, channels, rng, pitch_hz=rng.uniform(110, 165), per_second=5)
        sounds = {"target": target, "other": other}
        for system in range(systems):
            leak, echo, hiss = (system + 1) / systems * rng.uniform(0.8, 1.0, 3) * (0.5, 0.2, 0.004)
            sounds[f"estimates/system-{ascii_lowercase[system]}"] = (
                target
                + leak * other
                + echo * np.roll(target, rate // 400, axis=0)
                + hiss * rng.standard_normal(target.shape)
            )
        (folder / f"item{number}" / "estimates").mkdir(parents=True, exist_ok=True)
        for name, samples in sounds.items():
            soundfile.write(folder / f"item{number}" / f"{name}.wav", samples, rate, "PCM_24")
    return folder


def _notes(time, rate, channels, rng, *, pitch_hz, per_second):
    """Decaying harmonic notes over a breath of noise, which gives every band and channel its own signal."""
    note, age = np.divmod(time * per_second, 1)
    phase = 2 * np.pi * np.cumsum(pitch_hz * 2 ** (note * 5 % 12 / 12)) / rate
    tone = sum(np.sin(k * phase) / k for k in range(1, 13) if k * 2 * pitch_hz < rate / 2)
    envelope = np.minimum(age * 30, 1) * (1 - age)
    placed = tone[:, None] * rng.uniform(0.6, 1.0, channels)
    return 0.15 * envelope[:, None] * (placed + 0.03 * rng.standard_normal(placed.shape))
