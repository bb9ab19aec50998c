"""An item's frozen sounds as they travel: FLAC files that all have one size.

How well a sound compresses tells what it is, so each file is filled up to the size of the item's largest.
"""

import hashlib
import os
import shutil
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import soundfile

_BLOCK_FRAMES = 2**18
_STREAM_INFO_BYTES = 34
_LAST_BLOCK = 0x80
_APPLICATION = 2
_APPLICATION_ID = b"fill"
_EMPTY_BLOCK_BYTES = 4 + len(_APPLICATION_ID)
_FILLING_BYTES = 2**20
"""In one block, far below the format's limit of 16 MiB."""

_encoding = threading.Lock()


def flac_name(file: str) -> str:
    return f"{hashlib.sha256(file.encode()).hexdigest()[:16]}.flac"


def encode_item(frozen: Path, files: Iterable[str], out: Path) -> bool:
    """Make the folder `out`, with the FLAC of all `files` of `frozen`. Returns whether it is there."""
    if out.is_dir():
        return True
    # It fails if the disk is full or read-only, or if another server is quicker.
    with _encoding, suppress(OSError, soundfile.SoundFileError):
        if not out.is_dir():
            out.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".", dir=out.parent) as scratch:
                _encode_all({flac_name(file): frozen / file for file in files}, Path(scratch)).rename(out)
    return out.is_dir()


def _encode_all(sources: dict[str, Path], scratch: Path) -> Path:
    audio_bytes = {name: _encode(source, scratch / name) for name, source in sources.items()}
    (filled := scratch / "filled").mkdir()
    for name, size in audio_bytes.items():
        with (scratch / name).open("rb") as plain, (filled / name).open("wb") as file:
            file.write(b"fLaC" + _block(0, _anonymous(_read_stream_info(plain))))
            file.writelines(_filling(max(audio_bytes.values()) - size, name))
            shutil.copyfileobj(plain, file)
            file.flush()
            os.fsync(file.fileno())
    return filled


def _encode(source: Path, out: Path) -> int:
    """Returns the size without the metadata."""
    with source.open("rb") as stream, soundfile.SoundFile(stream) as wav:
        # Chromium scales positive 16-bit samples by 32768/32767. As 24 bits they stay exact, and FLAC spends
        # next to nothing on low bits that are always zero.
        layout = (wav.samplerate, wav.channels, "PCM_24")
        with soundfile.SoundFile(out, "w", *layout, format="FLAC", compression_level=1) as flac:
            for block in wav.blocks(_BLOCK_FRAMES, dtype="int32"):
                flac.write(block)
    with out.open("rb") as file:
        _read_stream_info(file)
        return out.stat().st_size - file.tell()


def _read_stream_info(file: BinaryIO) -> bytes:
    """The first block of metadata. The file is left after the last, where the audio starts."""
    file.seek(len(b"fLaC"))
    blocks, last = [], False
    while not last:
        header = file.read(4)
        if len(header) < 4:
            raise OSError("The file was cut short.")
        last = bool(header[0] & _LAST_BLOCK)
        blocks.append(file.read(int.from_bytes(header[1:])))
    return blocks[0]


def _anonymous(stream_info: bytes) -> bytes:
    """With "unknown" for the smallest and largest frame and for the checksum, which differ by sound."""
    return (stream_info[:4] + bytes(6) + stream_info[10:18]).ljust(_STREAM_INFO_BYTES, b"\0")


def _filling(size: int, seed: str) -> Iterator[bytes]:
    """Blocks of `size` bytes more than an empty one.

    They hold noise, because a tunnel that compresses would shrink the zeros of FLAC's own padding.
    """
    while True:
        last = size < _FILLING_BYTES + _EMPTY_BLOCK_BYTES
        noise = hashlib.shake_128(f"{seed}/{size}".encode()).digest(size if last else _FILLING_BYTES)
        # No 0xFF, with which frames start: a decoder that searches for one must not find it here.
        yield _block(_APPLICATION | _LAST_BLOCK * last, _APPLICATION_ID + noise.replace(b"\xff", b"\0"))
        if last:
            return
        size -= _FILLING_BYTES + _EMPTY_BLOCK_BYTES


def _block(kind: int, body: bytes) -> bytes:
    return bytes([kind]) + len(body).to_bytes(3) + body
