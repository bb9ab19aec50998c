"""Finding the sounds of a page under the web root, and their places in a study folder."""

import posixpath
import re
from collections.abc import Callable, Collection
from pathlib import Path
from urllib.parse import unquote

from mushra_app.errors import MushraError
from mushra_app.formats.hidden import ANCHOR, LOW_PASS, guess_anchors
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
        super().__init__(
            f"{cause}. Put them there, give the web root with --root, or leave their pages out with "
            "--skip-missing."
        )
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
    if not text_at(page, "reference") or text_at(page, "type").startswith("likert"):
        return []
    return [ours for theirs, ours in LOW_PASS.items() if is_set(page, f"createAnchor{theirs[-2:]}")]


def page_sounds(page: Page, where: str, notes: list[str]) -> dict[str, str]:
    """Each sound's place in its item's folder, without a suffix, and its address in the configuration."""
    reference, stimuli = text_at(page, "reference"), page.get("stimuli")
    if not isinstance(stimuli, dict) or not stimuli:
        raise MushraError(f"{where} has no `stimuli`, each indented on a line as NAME: PATH.")
    if not reference and text_at(page, "type") in ("bs1116", "paired_comparison"):
        raise MushraError(f"{where} has no `reference`.")
    require_at_most(MAX_ESTIMATES, len(stimuli), "stimuli", where, "Split the page.")
    sounds = {"target": reference} if reference else {}
    taken = [REFERENCE, *created_anchors(page)]
    anchors = guess_anchors(list(stimuli))[0]
    for key in stimuli:
        address = text_at(stimuli, key)
        if not address:
            raise MushraError(f"{where} names no file for the stimulus {key!r}.")
        if key.lower() == REFERENCE and len(stimuli) > 1 and sounds.setdefault("target", address) == address:
            if reference and not text_at(page, "type").startswith("likert"):
                notes.append(f"The stimulus {key!r} was left out, as every trial has the hidden reference.")
            continue
        name = free_name(anchors.get(key) or key, taken)
        taken.append(name)
        if name != key:
            notes.append(f"The stimulus {key!r} is named {name!r}.")
        sounds[f"{'anchors' if name.startswith(ANCHOR) else 'estimates'}/{name}"] = address
    return sounds


def page_conditions(page: Page) -> list[str]:
    """The conditions of the page's item, in the order in which webMUSHRA shows them unshuffled."""
    places = list(page_sounds(page, "", []))
    stimuli = [place.partition("/")[2] for place in places if place != "target"]
    return [*stimuli, *[REFERENCE] * ("target" in places), *created_anchors(page)]


def find_root(config: Path, root: Path | None, addresses: Collection[str]) -> Path:
    """The web root: `root`, or else the folder above the configuration that has the most of its sounds."""
    if root is not None and not root.is_dir():
        raise MushraError(f"{root} is not a folder. Give --root the folder with webMUSHRA's index.html.")
    # The usual root, above configs/, comes first, so that it is the one named when nothing is found.
    above = list(config.resolve().parents)
    roots = [*above[1:2], above[0], *above[2:4]]
    return root or max(roots, key=lambda each: sum(bool(locate(each, one, is_audio)) for one in addresses))


def find_sounds(config: Path, root: Path | None, addresses: Collection[str]) -> dict[str, Path]:
    """The file at each address."""
    root = find_root(config, root, addresses)
    found = {address: file for address in addresses if (file := locate(root, address, is_audio))}
    if missing := [address for address in addresses if address not in found]:
        raise SoundsNotFound(
            f"{config}: {len(missing)} of {len(addresses)} sounds are not audio files under {root}: "
            f"{listed(missing, 10)}"
        )
    return found


def locate(root: Path, address: str, fits: Callable[[Path], bool]) -> Path | None:
    """The file that a web server would give for the address, if it `fits`."""
    for spelling in (address, unquote(address)):
        parts = posixpath.normpath(spelling.replace("\\", "/").lstrip("/")).split("/")
        # A web server serves nothing outside its root, and neither does a configuration reach there.
        if ".." in parts or ":" in parts[0] or "\0" in spelling or max(map(len, parts)) > 200:
            continue
        path = root
        for part in parts:
            # Written on Windows or macOS, a path may not have the case of the file.
            others = [] if (path / part).exists() else visible(path)
            path = next((each for each in others if _folded(each.name) == _folded(part)), path / part)
        if path.is_file() and fits(path):
            return path
    return None


def _folded(name: str) -> str:
    return plain_name(name).casefold()
