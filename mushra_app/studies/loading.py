"""Reading an item's files, and bringing each to the rate, length and channels of the target."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mushra_app.errors import MushraError
from mushra_app.studies.audio import (
    Header,
    Sound,
    channel_count,
    fit_length,
    match_channels,
    read_audio,
    read_header,
    resample,
)
from mushra_app.studies.problems import Problem, error, warning
from sepmetrics.delay import MAX_DELAY_S, find_delay

LENGTH_TOLERANCE_S = 0.2
LENGTH_TOLERANCE_SHARE = 0.01
"""A sound may differ from the target by the larger of these two: enough for frames and codecs."""
_CLIPPED_RUN = 3
_BLOCK = 2**18


@dataclass(frozen=True)
class Playback:
    """How an item is loaded to be heard, where it is otherwise loaded to be measured."""

    rate: int
    own_lengths: bool = False
    """Whether each estimate and anchor keeps its length."""


def tolerance_s(target_s: float) -> float:
    return max(LENGTH_TOLERANCE_S, LENGTH_TOLERANCE_SHARE * target_s)


@dataclass
class Loader:
    """The first file that it loads is the target. With `kept`, sounds are float32 where that is exact."""

    playback: Playback | None = None
    kept: dict[Any, Any] | None = None
    problems: list[Problem] = field(default_factory=list)
    target: Sound | None = None
    target_rate: int = 0
    """As its file has it."""
    as_stored: dict[Path, Header] = field(default_factory=dict)

    def load(self, path: Path, condition: str | None = None, *, keep: bool = False) -> np.ndarray | None:
        """None, with an error in `problems`, if the file cannot be read or fitted."""
        try:
            samples, notes = self.read(path, is_condition=condition is not None, keep=keep)
        except MushraError as fault:
            self.problems.append(error(str(fault), condition))
            return None
        self.problems += [warning(f"{path}: {note}", condition) for note in notes]
        return samples

    def read(
        self, path: Path, *, is_condition: bool = False, keep: bool = False
    ) -> tuple[np.ndarray, list[str]]:
        whole = bool(is_condition and self.playback and self.playback.own_lengths)
        may_be_delayed = is_condition and not self.playback
        if self.target is not None and not whole:
            # A second for a header's error keeps a file of quite another length from being decoded at all.
            self._check_length(path, read_header(path).length_s, is_condition, slack_s=1 + MAX_DELAY_S)
        sound, clipping = self._decoded(path, keep)
        self.as_stored[path] = Header(len(sound.samples), sound.rate, channel_count(sound.samples))
        notes = list(clipping)
        rate = self.target.rate if self.target else self.playback.rate if self.playback else sound.rate
        if sound.rate != rate:
            why = "the target's " if self.playback is None or rate == self.target_rate else ""
            notes.append(f"resampled from {sound.rate} Hz to {why}{rate} Hz.")
        samples = resample(sound.samples, sound.rate, rate)
        if self.target is None:
            self.target, self.target_rate = Sound(samples, rate), sound.rate
            return samples, notes
        channels, wanted = channel_count(samples), channel_count(self.target.samples)
        if (channels != wanted and 1 not in (channels, wanted)) or (wanted == 1 and channels > 2):
            raise MushraError(
                f"{path}: it has {channels} channels and the target has {wanted}. Make them agree."
            )
        if channels != wanted:
            notes.append("one of it and the target is mono; the mono sound is repeated on every channel.")
        if not whole:
            fitted = fit_length(samples, len(self.target.samples))
            length_s = len(sound.samples) / sound.rate
            delay_s = self._delay_s(fitted, length_s) if may_be_delayed else 0
            self._check_length(path, length_s, is_condition, delay_s=delay_s)
            excess_s = length_s - self._target_s
            if abs(excess_s) * min(sound.rate, self.target_rate) > (
                0.5 if sound.rate == self.target_rate else 1
            ):
                how = (
                    "longer than the target; its end is cut"
                    if excess_s > 0
                    else "shorter than the target; padded"
                )
                notes.append(f"{round(abs(excess_s) * 1000, 3):.4g} ms {how}.")
            samples = fitted
        return match_channels(samples, wanted), notes

    @property
    def rate(self) -> int:
        assert self.target is not None
        return self.target.rate

    @property
    def _target_s(self) -> float:
        assert self.target is not None
        return len(self.target.samples) / self.target.rate

    def _decoded(self, path: Path, keep: bool) -> tuple[Sound, list[str]]:
        if self.kept is not None and path in self.kept:
            return self.kept[path]
        sound = read_audio(path, narrow=self.kept is not None)
        decoded = sound, _clipping(sound.samples)
        if keep and self.kept is not None:
            self.kept[path] = decoded
        return decoded

    def _delay_s(self, fitted: np.ndarray, length_s: float) -> float:
        """Looked for only if it is needed to explain the length."""
        assert self.target is not None
        if abs(length_s - self._target_s) <= tolerance_s(self._target_s):
            return 0
        channels = max(channel_count(fitted), channel_count(self.target.samples))
        true, heard = (match_channels(each, channels) for each in (self.target.samples, fitted))
        return find_delay(true, heard, self.target.rate) / self.target.rate

    def _check_length(
        self, path: Path, length_s: float, is_condition: bool, *, delay_s: float = 0, slack_s: float = 0
    ) -> None:
        if abs(length_s - delay_s - self._target_s) > tolerance_s(self._target_s) + slack_s:
            own = ", or set `lengths: own` to play each whole" if is_condition and self.playback else ""
            raise MushraError(
                f"{path}: wrong length, {length_s:.2f} s against the target's {self._target_s:.2f} s. "
                f"Cut both from the same excerpt{own}."
            )


def _clipping(samples: np.ndarray) -> list[str]:
    """Runs of equal samples at full scale. A float file may exceed full scale without being clipped."""
    if not 0.999 <= max(samples.max(), -samples.min()) <= 1:
        return []
    count = 0
    for start in range(0, len(samples) - _CLIPPED_RUN + 1, _BLOCK):
        block = samples[start : start + _BLOCK + _CLIPPED_RUN - 1]
        flat = np.abs(block[_CLIPPED_RUN - 1 :]) >= 0.999
        for lag in range(1, _CLIPPED_RUN):
            flat &= block[_CLIPPED_RUN - 1 :] == block[_CLIPPED_RUN - 1 - lag : -lag]
        count += int(flat.sum())
    return [f"clipped: {count} samples are stuck at full scale. Save it lower, or as float."] if count else []
