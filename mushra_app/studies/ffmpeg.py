"""Decoding with FFmpeg's libraries, through PyAV: what libsndfile cannot read, or would cut short."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import av
import numpy as np
from av.audio.stream import AudioStream
from av.container import InputContainer

_OPTIONS = {
    # An upload may be a playlist under an audio file's name, and must not make us open what it lists.
    "format_whitelist": "mov,mp3,aac,flac,ogg,wav,w64,aiff,caf,matroska,asf,wv,ape,ac3",
    "protocol_whitelist": "none",
}
_AAC_FRAME = 2048


class Undecodable(Exception):
    """The message is the cause, as a phrase."""


def measure(file: BinaryIO, stream: int | None, longest_s: float) -> tuple[int, int, int]:
    """Frames, rate and channels, without decoding. The frames may include a codec's padding.

    A stream that does not state its length has its packets counted, but only to just past `longest_s`.
    """
    with _opened(file, stream) as (container, audio):
        length_s = _stated_s(container, audio)
        if not length_s:
            for packet in container.demux(audio):
                length_s += (packet.duration or 0) * float(audio.time_base or 0)
                if length_s > longest_s:
                    break
        return round(length_s * audio.rate), audio.rate, audio.channels


def decode(file: BinaryIO, stream: int | None, most_frames: int) -> np.ndarray:
    """`(frames, channels)`, as float32 where that is exact. It stops just past `most_frames`."""
    with _opened(file, stream) as (container, audio):
        rate, channels = audio.rate, audio.channels
        stated = _stated_s(container, audio)
        blocks, frames = [], 0
        for frame in _frames(container, audio):
            if (frame.sample_rate, frame.layout.nb_channels) != (rate, channels):
                raise Undecodable("its rate or its channels change part of the way through")
            block = frame.to_ndarray()
            blocks.append(block.T if frame.format.is_planar else block.reshape(-1, channels))
            frames += frame.samples
            if frames > most_frames:
                break
    if not blocks:
        return np.zeros((0, channels), np.float32)
    samples = np.concatenate(blocks, out=np.empty((frames, channels), blocks[0].dtype))
    # Stems keep their padding, because separation tools hear it, and write estimates of that length.
    if stated and stream is None and frames - stated * rate < _AAC_FRAME:
        samples = samples[: round(stated * rate)]
    if samples.dtype.kind == "f":
        return samples
    scaled: np.ndarray = samples.astype(np.float32 if samples.itemsize <= 2 else np.float64)
    scaled /= 2.0 ** (8 * samples.itemsize - 1)
    return scaled - 1 if samples.dtype.kind == "u" else scaled


def _frames(container: InputContainer, audio: AudioStream) -> Iterator[av.AudioFrame]:
    """An MP3 may end in tags or padding. What cannot be decoded anywhere else would leave a gap."""
    skipped = False
    for packet in container.demux(audio):
        try:
            frames = audio.decode(packet)
        except av.InvalidDataError:
            if container.format.name != "mp3":
                raise
            skipped, frames = True, []
        if skipped and frames:
            raise Undecodable("it is damaged part of the way through, or is several files joined")
        yield from frames


def _stated_s(container: InputContainer, audio: AudioStream) -> float:
    """MP4 alone is trusted to state its length; for other formats FFmpeg may guess. Otherwise 0."""
    return float((audio.duration or 0) * (audio.time_base or 0)) if "mov" in container.format.name else 0.0


@contextmanager
def _opened(file: BinaryIO, stream: int | None) -> Iterator[tuple[InputContainer, AudioStream]]:
    """With `stream` None the file must hold one sound; otherwise it must hold MUSDB's five."""
    try:
        with av.open(file, "r", container_options=_OPTIONS, metadata_errors="ignore") as container:
            streams = container.streams.audio
            if stream is None and len(streams) > 1:
                raise Undecodable(f"it holds {len(streams)} audio streams, and which is meant is not known")
            if stream is not None and len(streams) != 5:
                raise Undecodable(f"a file of stems holds 5 audio streams, and it has {len(streams)}")
            if not streams or streams[stream or 0].codec_context is None or not streams[stream or 0].rate:
                raise Undecodable("it holds no audio")
            yield container, streams[stream or 0]
    except av.FFmpegError as error:
        raise Undecodable(error.strerror or "it is damaged") from error
