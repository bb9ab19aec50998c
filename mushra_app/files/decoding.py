"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from typing import IO

from mushra_app.errors import MushraError
from mushra_app.quoting import quoted

BLOCK_BYTES = 2**20
# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel writes for "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)" in western Europe and the Americas.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_LIKELY = re.compile("[à-öø-üßœšž–—’“”€°µ\u00a0]|(?<![a-z])[ÀÁÄÅÇÉÖØÜ]")


def blocks(stream: IO[bytes]) -> Iterator[bytes]:
    stream.seek(0)
    return iter(partial(stream.read, BLOCK_BYTES), b"")


def find_encoding(stream: IO[bytes], origin: str, given: str | None = None) -> tuple[str, list[str]]:
    """An encoding that decodes the whole stream, and a note if it had to be guessed."""
    start = next(blocks(stream), b"")
    certain = given or _marked(start)
    if certain is None and b"\0" in start.partition(b"\n")[0]:
        raise MushraError(f"{origin} is not a text file. Save it as plain UTF-8 text.")
    try:
        block = _undecodable(stream, certain or "utf-8")
    except LookupError:
        raise MushraError(f"{given!r} is not an encoding. Try one like utf-8, cp1252 or cp1251.") from None
    if block is None:
        return certain or "utf-8", []
    if not certain:
        _refuse_mixture(stream, origin)
    possible = [] if certain else [page for page in _CODE_PAGES if _undecodable(stream, page) is None]
    if not possible:
        raise MushraError(f"{origin} is not valid {certain} text. Save it again as UTF-8.")
    page = max(possible, key=lambda page: len(_LIKELY.findall(block.decode(page))))
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", block.decode(page))
    example = f" ({quoted(word[0])})" if word else ""
    return page, [
        f"The file is not UTF-8 and was read as {page}{example}. If its accents look wrong, save it as "
        "UTF-8 or name its encoding with --encoding."
    ]


def decode(stream: IO[bytes], origin: str, given: str | None = None) -> tuple[str, list[str]]:
    """The whole text, without its byte-order mark, and the notes of `find_encoding`."""
    encoding, notes = find_encoding(stream, origin, given)
    stream.seek(0)
    return stream.read().decode(encoding).lstrip("\ufeff"), notes


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter.
    even, odd = start[:400:2], start[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return encoding
    return None


def _refuse_mixture(stream: IO[bytes], origin: str) -> None:
    """Any one encoding would spell a name in two ways, and make two subjects of one."""
    good = bad = feeds = line = 0
    for text in codecs.iterdecode(blocks(stream), "utf-8", "replace"):
        stray = text.count("\ufffd")
        good += len(text) - len(text.encode("ascii", "ignore")) - stray
        if stray and not bad:
            line = feeds + text.count("\n", 0, text.index("\ufffd")) + 1
        bad += stray
        feeds += text.count("\n")
    # In a code page, bytes that happen to be valid UTF-8 are rare.
    if good >= bad / 4:
        raise MushraError(
            f"{origin}, line {line}: this line is not UTF-8, though others seem to be. Type its accents "
            "again, or name the file's encoding with --encoding."
        )


def _undecodable(stream: IO[bytes], encoding: str) -> bytes | None:
    """The first block that is not in this encoding."""
    "".encode(encoding)  # Refuses the codecs that are not text encodings, such as hex.
    decoder = codecs.getincrementaldecoder(encoding)()
    block = b""
    try:
        for block in blocks(stream):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return block
    return None
