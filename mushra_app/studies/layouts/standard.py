"""Our own layout: a folder for each item, with `target.wav`, the other sources and `estimates/`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.studies.audio import is_audio
from mushra_app.studies.embedded import SOUND_FOLDER
from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts import evidence, words
from mushra_app.studies.layouts.listing import Entry
from mushra_app.studies.layouts.naming import Namer
from mushra_app.studies.patterns import plain_name, visible
from mushra_app.studies.problems import error
from mushra_app.studies.settings import Settings


def has_targets(entries: Sequence[Entry]) -> bool:
    return any(len(parts) <= 2 and parts[-1].lower() == "target" for parts, _ in entries)


def has_estimates(entries: Sequence[Entry]) -> bool:
    return any(len(parts) == 3 and parts[1].lower() == "estimates" for parts, _ in entries)


def unplaced(entries: Sequence[Entry], items: Sequence[ItemFiles]) -> list[Path]:
    """The files to which this layout gives no role."""
    no_item = {SOUND_FOLDER} - {item.name for item in items}

    def has_a_place(parts: tuple[str, ...]) -> bool:
        return len(parts) == 2 or (len(parts) == 3 and parts[1].lower() in ("estimates", "anchors"))

    return [path for parts, path in entries if parts[0] in no_item or not has_a_place(parts)]


def may_hold_systems(items: Sequence[ItemFiles]) -> bool:
    """Whether the files beside the targets could be estimates, as no item has any."""
    named = (name for item in items for name in item.others)
    return not any(item.estimates for item in items) and not all(map(words.stem_kind, named))


def holds_systems(items: Sequence[ItemFiles]) -> bool:
    """Whether those files sound like their target, too."""
    unknown = [
        (path, item.target)
        for item in evidence.some(items, 2)
        for name, path in item.others.items()
        if not (words.stem_kind(name) or words.is_mixture(name))
    ]
    return bool(unknown) and all(evidence.resembles(*pair) for pair in unknown[:8])


def standard_items(folder: Path, settings: Settings, namer: Namer) -> Iterator[ItemFiles | None]:
    if any(is_audio(path) and path.stem.lower() == "target" for path in visible(folder)):
        raise MushraError(f"{folder}: this is one item. Give the folder that holds the items' folders.")
    for place in filter(Path.is_dir, visible(folder)):
        name = plain_name(place.name)
        inner = {path.name.lower(): _sounds(path) for path in visible(place) if path.is_dir()}
        sources = namer.distinct(_sounds(place))
        roles = {source.lower(): source for source in sources}
        target, mixture = (
            sources.pop(roles[role]) if role in roles else None for role in ("target", "mixture")
        )
        estimates, anchors = inner.get("estimates", []), inner.get("anchors", [])
        if target or (estimates and not sources and not settings.needs_reference(name)):
            yield namer.item(name, target, sources.items(), mixture, estimates, anchors)
        elif "estimates" in inner or ((sources or mixture) and name != SOUND_FOLDER):
            alone = ", or rate the sounds alone with `tasks: [mos]`" * (bool(estimates) and not sources)
            namer.problems.append(error(f"{place}: the target is missing. Add it as target.wav{alone}."))


def _sounds(place: Path) -> list[tuple[str, Path]]:
    return [(plain_name(path.stem), path) for path in visible(place) if is_audio(path) and not path.is_dir()]
