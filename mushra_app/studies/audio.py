"""Reading and writing audio files. Arrays are `(samples,)` or `(samples, channels)`.

libsndfile reads what it can read whole, and FFmpeg the rest. Each stream of a MUSDB `.stem.mp4` has a path
of its own, as if the file were a folder: `Track.stem.mp4/vocals.m4a`.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import BinaryIO, NamedTuple

import numpy as np
import soundfile

from mushra_app import limits
from mushra_app.atomic import whole_file
from mushra_app.errors import MushraError

AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".w64", ".rf64", ".flac", ".aif", ".aiff", ".aifc", ".caf", ".sph", ".wv", ".ape"}
    | {".ogg", ".oga", ".opus", ".mp3", ".m4a", ".mp4", ".aac", ".ac3", ".wma", ".webm", ".mka"}
)
LOSSY_SUFFIXES = frozenset({".ogg", ".oga", ".opus", ".mp3", ".m4a", ".mp4", ".aac", ".ac3", ".wma", ".webm"})
STEMS = ("mixture", "drums", "bass", "other", "vocals")
"""The streams of a `.stem.mp4`, in MUSDB's order."""
STEM_SUFFIXES = (".stem.mp4", ".stem.m4a")
_FORMATS = "WAV, FLAC, AIFF, OGG, Opus, MP3 or M4A"
_UNKNOWN_FRAMES = 2**62
"""libsndfile gives more than this for a stream that does not state its length."""
_WIDE_SUBTYPES = {"PCM_32", "DOUBLE", "ALAC_32"}


class Sound(NamedTuple):
    samples: np.ndarray
    rate: int


class Header(NamedTuple):
    frames: int
    """For what FFmpeg decodes, it may be out by a codec's padding."""
    rate: int
    channels: int

    @property
    def length_s(self) -> float:
        return self.frames / self.rate


def is_audio(path: Path) -> bool:
    """Whether the name is that of an audio file. Hidden files, such as macOS's `._*`, are not."""
    return path.suffix.lower() in AUDIO_SUFFIXES and not path.name.startswith(".")


def stems_of(path: Path) -> dict[str, Path]:
    """A path for each stream of a `.stem.mp4`, by its stem's name. Any other file has none."""
    if not path.name.lower().endswith(STEM_SUFFIXES):
        return {}
    return {name: path / f"{name}.m4a" for name in STEMS}


def file_of(path: Path) -> Path:
    """The file that holds the sound: `path` itself, unless that is one of `stems_of`."""
    return path.parent if path in stems_of(path.parent).values() and not path.parent.is_dir() else path


def read_header(path: Path) -> Header:
    """A file's size, checked against the limits. Nothing is decoded."""
    with _opened(path) as file:
        return _header(path, file)


def read_audio(path: Path, *, narrow: bool = False) -> Sound:
    """Read a file as finite float64 samples. The limits are checked before anything is decoded.

    With `narrow` the samples are float32 if that changes none of them, which is so for nearly every file.
    """
    with _opened(path) as file:
        header = _header(path, file)
        if file is not None:
            exact = narrow and file.subtype not in _WIDE_SUBTYPES
            samples = file.read(header.frames, dtype="float32" if exact else "float64")
        else:
            samples = _decoded(path, header)
    if not len(samples):
        raise MushraError(f"{path}: it is empty, with no samples. Save it again.")
    if not np.isfinite([samples.min(), samples.max()]).all():
        first_s = np.argwhere(~np.isfinite(samples))[0][0] / header.rate
        raise MushraError(
            f"{path}: it holds NaN or infinite samples, from {first_s:.2f} s. Mend the program that wrote it."
        )
    return Sound(narrowed(samples) if narrow else samples.astype(np.float64, copy=False), header.rate)


def narrowed(samples: np.ndarray) -> np.ndarray:
    """Halve the memory if that changes no sample."""
    with np.errstate(over="ignore"):
        single = samples.astype(np.float32, copy=False)
    return single if single is samples or np.array_equal(single, samples) else samples


class _Stream(io.BufferedReader):
    def seek(self, offset: int, whence: int = 0, /) -> int:
        """A damaged header can point anywhere, and the decoders would print an exception as a traceback."""
        try:
            return super().seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return -1


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile | None]:
    """Yields None if the file is for FFmpeg."""
    if not file_of(path).is_file():
        raise MushraError(f"{file_of(path)}: there is no such file. Check the path.")
    try:
        with _Stream(io.FileIO(file_of(path))) as stream:
            try:
                file = None if _is_mp3_of_unknown_length(stream) else soundfile.SoundFile(stream)
            except soundfile.SoundFileError:
                file = None
            try:
                yield file if file is not None and 0 < file.frames < _UNKNOWN_FRAMES else None
            finally:
                if file is not None:
                    file.close()
    except soundfile.SoundFileError as error:
        raise _unreadable(path, getattr(error, "error_string", str(error))) from error
    except OSError as error:
        raise MushraError(f"{path}: unreadable ({error.strerror}). Check its permissions.") from error


def _is_mp3_of_unknown_length(stream: BinaryIO) -> bool:
    """Without a true count in a Xing header, libsndfile guesses the length from the first frame."""
    start, head = 0, stream.read(200)
    while head.startswith(b"ID3") and len(head) >= 10:
        start += 10 + sum(
            (byte & 0x7F) << shift for byte, shift in zip(head[6:10], (21, 14, 7, 0), strict=True)
        )
        stream.seek(start)
        head = stream.read(200)
    at = max(head.find(b"Xing"), head.find(b"Info"))
    flags, frames, size = (int.from_bytes(head[at + skip : at + skip + 4]) for skip in (4, 8, 12))
    stream.seek(start + size)
    # Files joined end to end keep the first one's count.
    joined = bool(flags & 2 and size) and stream.read(3).startswith((b"ID3", b"\xff"))
    stream.seek(0)
    if head.startswith(b"fLaC") or not (start or head.startswith(b"\xff")):
        return False
    return at < 0 or not flags & 1 or not frames or joined


def _header(path: Path, file: soundfile.SoundFile | None) -> Header:
    if file is not None:
        return _checked(path, Header(file.frames, file.samplerate, file.channels))
    with _ffmpeg(path) as (ffmpeg, stream):
        return _checked(path, Header(*ffmpeg.measure(stream, _stem_number(path), limits.MAX_AUDIO_S)))


def _decoded(path: Path, header: Header) -> np.ndarray:
    with _ffmpeg(path) as (ffmpeg, stream):
        samples = ffmpeg.decode(stream, _stem_number(path), round(_longest_s(header) * header.rate))
    _checked(path, header._replace(frames=len(samples)))
    return samples[:, 0] if header.channels == 1 else samples


@contextmanager
def _ffmpeg(path: Path) -> Iterator[tuple[ModuleType, BinaryIO]]:
    """It is slow to import, and is not installed on the few systems for which PyAV has no wheel."""
    try:
        from mushra_app.studies import ffmpeg
    except ImportError as error:
        raise MushraError(
            f"{path}: unreadable without PyAV. Install that with `pip install av`, or save the sound as WAV."
        ) from error
    try:
        with _Stream(io.FileIO(file_of(path))) as stream:
            yield ffmpeg, stream
    except ffmpeg.Undecodable as error:
        raise _unreadable(path, str(error)) from error


def _stem_number(path: Path) -> int | None:
    return None if file_of(path) == path else STEMS.index(path.stem)


def _unreadable(path: Path, cause: str) -> MushraError:
    if stems_of(path) and "streams" in cause:
        return MushraError(f"{path}: it holds several stems. Name one, such as {stems_of(path)['vocals']}.")
    return MushraError(f"{path}: unreadable ({cause.rstrip('. ')}). Save it again as {_FORMATS}.")


def _longest_s(header: Header) -> float:
    return min(limits.MAX_AUDIO_S, limits.MAX_FILE_SAMPLES / header.channels / header.rate)


def _checked(path: Path, header: Header) -> Header:
    if not limits.MIN_RATE_HZ <= header.rate <= limits.MAX_RATE_HZ:
        raise MushraError(
            f"{path}: its sample rate is {header.rate} Hz. "
            f"Resample it to between {limits.MIN_RATE_HZ} and {limits.MAX_RATE_HZ} Hz."
        )
    if not 1 <= header.channels <= limits.MAX_CHANNELS:
        raise MushraError(
            f"{path}: it has {header.channels} channels and the limit is {limits.MAX_CHANNELS}. "
            "Mix it down, or check that the array was not transposed when it was saved."
        )
    if header.length_s > _longest_s(header):
        raise MushraError(
            f"{path}: it lasts {header.length_s:.0f} s or more, and the limit, at its rate and "
            f"channels, is {_longest_s(header):.0f} s. Cut it into excerpts."
        )
    return header


def write_audio(path: Path, samples: np.ndarray, rate: int, subtype: str | None = None) -> None:
    """Write a file whole. By default WAV is float, which cannot clip, and FLAC and AIFF are 24-bit."""
    kind = {".wav": "WAV", ".flac": "FLAC", ".aif": "AIFF", ".aiff": "AIFF"}.get(path.suffix.lower())
    if kind is None:
        raise MushraError(f"{path}: audio is written without loss. End the name in .wav, .flac or .aiff.")
    subtype = subtype or ("FLOAT" if kind == "WAV" else "PCM_24")
    if subtype.startswith("PCM") and samples.dtype.kind == "f" and np.abs(samples).max(initial=0) > 1:
        raise MushraError(f"{path}: the sound would clip as {subtype}. Write a float .wav, or lower it.")
    with whole_file(path) as partial:
        try:
            soundfile.write(partial, samples, rate, subtype=subtype, format=kind)
        except soundfile.SoundFileError as error:
            raise MushraError(f"{path}: cannot be written ({error}). Check the free space.") from error
        if not subtype.startswith("PCM"):
            _clear_time(partial)


def _clear_time(path: Path) -> None:
    """libsndfile puts the time of writing into a float file's PEAK chunk, so that no two would be alike."""
    with path.open("rb+") as file:
        if (at := file.read(128).find(b"PEAK")) >= 0:
            file.seek(at + 12)
            file.write(bytes(4))


def resample(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    """Change the rate with no delay."""
    if rate == new_rate:
        return samples
    import soxr

    return soxr.resample(samples.astype(np.float64, copy=False), rate, new_rate, quality="VHQ")


def fit_length(samples: np.ndarray, length: int) -> np.ndarray:
    """Cut the end, or pad it with silence."""
    if len(samples) == length:
        return samples
    if len(samples) > length:
        return samples[:length]
    return np.pad(samples, [(0, length - len(samples))] + [(0, 0)] * (samples.ndim - 1))


def channel_count(samples: np.ndarray) -> int:
    return 1 if samples.ndim == 1 else samples.shape[1]


def match_channels(samples: np.ndarray, channels: int) -> np.ndarray:
    """Repeat a mono sound on each of `channels` channels; return any other as it is."""
    if channels == 1 or channel_count(samples) > 1:
        return samples
    return np.repeat(samples.reshape(-1, 1), channels, axis=1)
