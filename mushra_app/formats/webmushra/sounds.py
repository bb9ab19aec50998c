"""Finding the sounds of a `mushra` page under the web root, and their places in a study folder."""

import posixpath
import re
from collections.abc import Collection
from pathlib import Path
from urllib.parse import unquote

from mushra_app.errors import MushraError
from mushra_app.formats.hidden import LOW_PASS
from mushra_app.formats.limits import require_at_most
from mushra_app.formats.webmushra.config import Page, is_set, text_at
from mushra_app.limits import MAX_ESTIMATES
from mushra_app.quoting import listed
from mushra_app.studies.audio import is_audio
from mushra_app.studies.patterns import plain_name, visible
from mushra_app.studies.settings import REFERENCE

_NOT_ON_WINDOWS = re.compile(r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]')
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


class SoundsNotFound(MushraError):
    """Its `cause` is for a caller that has another remedy to offer."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}. Put them there, or give the web root with --root.")
        self.cause = cause


def free_name(wanted: str, taken: Collection[str]) -> str:
    """`wanted`, changed as little as it takes to be a new file name on every system."""
    name = _NOT_ON_WINDOWS.sub("_", plain_name(wanted)).encode()[:180].decode(errors="ignore")
    name = name.strip(" .") or "unnamed"
    name = f"_{name}" if _DEVICES.fullmatch(name) else name
    folded = {each.casefold() for each in taken}
    numbered = (name, *(f"{name}-{number}" for number in range(2, len(taken) + 2)))
    return next(each for each in numbered if each.casefold() not in folded)


def created_anchors(page: Page) -> list[str]:
    return [ours for theirs, ours in LOW_PASS.items() if is_set(page, f"createAnchor{theirs[-2:]}")]


def page_sounds(page: Page, where: str, notes: list[str]) -> dict[str, str]:
    """Each sound's place in its item's folder, without a suffix, and its address in the configuration."""
    reference, stimuli = text_at(page, "reference"), page.get("stimuli")
    if not reference or not isinstance(stimuli, dict) or not stimuli:
        raise MushraError(f"{where} lacks a `reference` or `stimuli`. Give it both, or remove the page.")
    require_at_most(MAX_ESTIMATES, len(stimuli), "stimuli", where, "Split the page.")
    sounds = {"target": reference}
    taken = [REFERENCE, *created_anchors(page)]
    for key in stimuli:
        address = text_at(stimuli, key)
        if not address:
            raise MushraError(f"{where}: the stimulus {key!r} names no file. Give its path, or remove it.")
        if key.lower() == REFERENCE and address == reference:
            notes.append(f"The stimulus {key!r} was left out, as every trial has the hidden reference.")
            continue
        name = free_name(LOW_PASS.get(key.lower()) or key, taken)
        taken.append(name)
        if name != key:
            notes.append(f"The stimulus {key!r} is named {name!r}.")
        sounds[f"{'anchors' if name.lower().startswith('anchor') else 'estimates'}/{name}"] = address
    return sounds


def find_sounds(config: Path, root: Path | None, addresses: Collection[str]) -> dict[str, Path]:
    """The file at each address. Without `root`, the web root is the folder above that has the most."""
    if root is not None and not root.is_dir():
        raise MushraError(f"{root} is not a folder. Give --root the folder with webMUSHRA's index.html.")
    # The usual root, above configs/, comes first, so that it is the one named when nothing is found.
    above = list(config.resolve().parents)
    roots = [root] if root else [*above[1:2], above[0], *above[2:4]]
    tried = {each: {address: _locate(each, address) for address in addresses} for each in roots}
    root = max(tried, key=lambda each: sum(map(bool, tried[each].values())))
    found = {address: file for address, file in tried[root].items() if file}
    if missing := [address for address in addresses if address not in found]:
        raise SoundsNotFound(
            f"{config}: {len(missing)} of {len(addresses)} sounds are not audio files under {root}: "
            f"{listed(missing, 10)}"
        )
    return found


def _locate(root: Path, address: str) -> Path | None:
    for spelling in (address, unquote(address)):
        parts = posixpath.normpath(spelling.replace("\\", "/").lstrip("/")).split("/")
        # A web server serves nothing outside its root, and neither does a configuration reach there.
        if ".." in parts or ":" in parts[0] or "\0" in spelling:
            continue
        path = root
        for part in parts:
            # Written on Windows or macOS, a path may not have the case of the file.
            others = [] if (path / part).exists() else visible(path)
            path = next((each for each in others if _folded(each.name) == _folded(part)), path / part)
        if path.is_file() and is_audio(path):
            return path
    return None


def _folded(name: str) -> str:
    return plain_name(name).casefold()
