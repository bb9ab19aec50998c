"""The images and sounds in a configuration's texts, and the places of their copies in the study."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.formats.webmushra.sounds import locate
from mushra_app.studies.audio import read_header
from mushra_app.studies.embedded import IMAGE_TYPES, SOUND_FOLDER, SOUND_TYPES, most_bytes

IMAGE_FOLDER = "images"


@dataclass
class Copies:
    """Called with a file's address, it gives the path of its copy, or None if there will be none."""

    root: Path
    notes: list[str]
    files: dict[str, Path] = field(default_factory=dict)
    """Each source by its place, without its suffix."""

    def __call__(self, address: str, *, sound: bool = False) -> str | None:
        types = SOUND_TYPES if sound else IMAGE_TYPES
        source = locate(self.root, re.split("[?#]", address)[0], lambda path: path.suffix.lower() in types)
        if not source:
            return self._left_out(
                address, sound, f"it is no {'WAV, FLAC or MP3' if sound else 'image'} in the web root"
            )
        if source.stat().st_size > (most := most_bytes(source.name)):
            return self._left_out(address, sound, f"it has over {most:,} bytes")
        if sound and not _is_readable(source):
            return self._left_out(address, sound, "it is not readable audio")
        place = next((place for place, file in self.files.items() if file == source), None)
        place = place or f"{SOUND_FOLDER if sound else IMAGE_FOLDER}/{len(self.files) + 1}"
        self.files[place] = source
        return place + source.suffix.lower()

    def _left_out(self, address: str, sound: bool, cause: str) -> str | None:
        self.notes.append(f"The {'sound' if sound else 'image'} {address[:80]!r} was left out: {cause}.")
        return None


def _is_readable(sound: Path) -> bool:
    try:
        read_header(sound)
    except MushraError:
        return False
    return True
