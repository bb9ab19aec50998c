"""The names in a study, which all become file names."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts.tracks import shared_folders
from mushra_app.studies.patterns import plain_name
from mushra_app.studies.problems import Problem, error
from mushra_app.studies.settings import REFERENCE, name_fault

Named = Iterable[tuple[str, Path]]


class Namer:
    """Makes items of named files, and lists in `problems` the files whose names will not do."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def item(
        self,
        name: str,
        target: Path | None,
        others: Named,
        mixture: Path | None,
        estimates: Named,
        anchors: Named,
    ) -> ItemFiles | None:
        """None if there is neither a target nor an estimate."""
        systems = self.distinct(estimates)
        for system in [each for each in systems if is_hidden(each)]:
            cause = f"the name {system!r} is kept for hidden conditions"
            self.problems.append(error(f"{systems.pop(system)}: {cause}. Rename it, or move it to anchors/."))
        given = self.distinct((anchor_name(anchor), path) for anchor, path in anchors)
        if (first := target or next(iter(systems.values()), None)) is None:
            return None
        return ItemFiles(name, first, dict(others), mixture, systems, given, has_reference=target is not None)

    def distinct(self, named: Named) -> dict[str, Path]:
        """Names must differ by more than case, as file names do on Windows and macOS."""
        kept: dict[str, tuple[str, Path]] = {}
        for name, path in named:
            if fault := name_fault(name):
                self.problems.append(error(f"{ascii(str(path))[1:-1]}: {fault}. Rename it."))
            elif kept.setdefault(name.casefold(), (name, path)) != (name, path):
                twin = kept[name.casefold()][1]
                self.problems.append(error(f"{path}: {twin} is named {name!r} too. Rename or remove one."))
        return dict(kept.values())


def is_hidden(name: str) -> bool:
    return name.lower() == REFERENCE or name.lower().startswith("anchor")


def anchor_name(name: str) -> str:
    return f"anchor{name[6:]}" if name.lower().startswith("anchor") else f"anchor_{name}"


def source_names(paths: Iterable[Path]) -> dict[str, Path]:
    """Sources from anywhere may share a stem, or have one that the standard layout keeps."""
    stems = {path: plain_name(path.stem) for path in paths}
    names = [stem.lower() for stem in stems.values()]
    clash = len({*names, "target", "mixture"}) < len(names) + 2
    return {f"{stem}-{n}" if clash else stem: path for n, (path, stem) in enumerate(stems.items(), 1)}


def for_a_study(items: Sequence[ItemFiles], *, joint: str = "-") -> list[ItemFiles]:
    """Shorten `test/song/vocals` to what tells it from the other items, and put the files in their order.

    A reading then has the names that its patterns give, so writing it down does not change a served study.
    """
    several = len({item.stem for item in items}) > 1 or any(item.complement for item in items)
    places = {item.track: tuple(item.track.split("/")) for item in items if item.track}
    shared = shared_folders(place[:-1] for place in places.values())
    unique = len({place[-1] for place in places.values()}) == len(places)
    renamed = []
    for item in items:
        name = item.name
        track = item.track and "_".join(places[item.track][-1 if unique else shared :])
        if track:
            name = f"{track}{joint}{item.stem}" if several else track
        others = item.others if track and several else source_names(sorted(item.others.values()))
        joined = tuple(
            key for key, path in others.items() if any(item.others[n] == path for n in item.joined)
        )
        estimates, anchors = (
            dict(sorted(each.items(), key=lambda pair: pair[1])) for each in (item.estimates, item.anchors)
        )
        renamed.append(
            replace(
                item,
                name=name,
                track=track,
                others=others,
                estimates=estimates,
                anchors=anchors,
                joined=joined,
            )
        )
    return renamed
