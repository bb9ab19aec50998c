"""The images and example sounds that a study's settings and texts name."""

import hashlib
import posixpath
import re
from collections.abc import Iterator
from urllib.parse import unquote

from markdown_it import MarkdownIt

from mushra_app import limits
from mushra_app.studies.settings import Settings

IMAGE_TYPES = {
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".gif": "image/gif",
    ".webp": "image/webp",
    ".svg": "image/svg+xml",
}
SOUND_TYPES = {".wav": "audio/wav", ".flac": "audio/flac", ".mp3": "audio/mpeg"}
"""Those that every supported browser plays."""
SOUND_FOLDER = "media"
"""Example sounds have a folder of their own, so that none is taken for an item's."""
PARSER = MarkdownIt("commonmark", {"html": False}).enable("table")
"""Pages are rendered with it too, so the files that are found here are those that they show."""


def suffix_of(path: str) -> str:
    return posixpath.splitext(path)[1].lower()


def is_sound(path: str) -> bool:
    return suffix_of(path) in SOUND_TYPES


def most_bytes(path: str) -> int:
    return limits.MAX_EXAMPLE_BYTES if is_sound(path) else limits.MAX_IMAGE_BYTES


def embedded_path(written: str) -> str | None:
    """The path within the study's folder, or None for a web address or a file that a page cannot show."""
    path = posixpath.normpath(written.replace("\\", "/"))
    if path.startswith(("/", "../", "~")) or re.search(r"[:\x00-\x1f]", path):
        return None
    fits = path.startswith(f"{SOUND_FOLDER}/") if is_sound(path) else suffix_of(path) in IMAGE_TYPES
    return path if fits else None


def public_name(path: str) -> str:
    """What subjects know the file by. Its own name might give a condition away."""
    return hashlib.blake2b(path.encode(), digest_size=8).hexdigest() + suffix_of(path)


def embedded_paths(settings: Settings) -> list[str]:
    return list(dict.fromkeys(filter(None, map(embedded_path, written_addresses(settings)))))


def written_addresses(settings: Settings) -> Iterator[str]:
    yield from filter(None, [settings.logo])
    texts = [settings.consent, settings.guidelines, settings.closing, *settings.wording.values()]
    texts += [
        settings.attention.text if settings.attention else None,
        *(item.text for item in settings.items.values()),
    ]
    for task in settings.tasks:
        texts += [task.instructions, *(page.text for page in task.pages)]
        yield from (image for scale in task.rated_scales for image in scale.images or ())
    for text in texts:
        for token in PARSER.parse(text) if text and "![" in text else ():
            yield from (
                unquote(str(each.attrs["src"])) for each in token.children or () if each.type == "image"
            )
