"""Finding a study's items and their files. Nothing here reads audio or writes to the folder."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.studies.audio import is_audio
from mushra_app.studies.patterns import find, locate, plain_name, visible
from mushra_app.studies.problems import Problem, error, warning
from mushra_app.studies.settings import REFERENCE, Files, ItemSettings, Settings, name_fault
from mushra_app.studies.settings_file import FILE_NAME, parse_settings, read_settings_text, settings_path

_UNSUPPORTED_AUDIO = {".m4a", ".aac", ".wma", ".opus", ".mp4", ".caf", ".wv", ".ape"}
Named = Iterable[tuple[str, Path]]


@dataclass(frozen=True)
class ItemFiles:
    name: str
    target: Path
    others: dict[str, Path] = field(default_factory=dict)
    mixture: Path | None = None
    estimates: dict[str, Path] = field(default_factory=dict)
    anchors: dict[str, Path] = field(default_factory=dict)

    def paths(self) -> list[Path]:
        mixture = [self.mixture] if self.mixture else []
        return [
            self.target,
            *self.others.values(),
            *mixture,
            *self.estimates.values(),
            *self.anchors.values(),
        ]


@dataclass(frozen=True)
class StudyFolder:
    name: str
    path: Path
    settings: Settings
    items: tuple[ItemFiles, ...]
    problems: tuple[Problem, ...] = ()
    """What was found wrong with the layout. Files and items with an error are left out of `items`."""


def open_study(folder: Path, *, settings: Settings | None = None, confined: bool = False) -> StudyFolder:
    """List a study folder, with its own `study.yaml` unless `settings` are given.

    `confined` refuses settings that name files outside the folder, as an upload's must not.
    """
    if not folder.is_dir():
        raise MushraError(f"{folder}: there is no such folder. Give a study folder.")
    finder = _Finder(folder)
    if settings is None and (path := settings_path(folder)):
        text, guessed = read_settings_text(path)
        settings = parse_settings(text, str(path))
        if guessed:
            finder.problems.append(
                warning(f"{path}: it is not UTF-8, so accents may show wrong. Save it as UTF-8.")
            )
    settings = settings or Settings()
    if confined:
        require_confined(folder, settings)
    listed = {plain_name(name): item for name, item in settings.items.items() if item.target}
    items = [finder.listed(name, item) for name, item in listed.items()]
    found = finder.by_pattern(settings.files) if settings.files else () if listed else finder.by_layout()
    items += [item for item in found if item.name not in listed]
    items = finder.admit(items)
    for name in settings.items.keys() - {item.name for item in items} - listed.keys():
        finder.problems.append(warning(f"{folder / FILE_NAME}: it describes {name!r}, which is no item."))
    if not items and all(problem.severity == "warning" for problem in finder.problems):
        remedy = "Put each item in a folder of its own, with target.wav and estimates/SYSTEM.wav"
        if settings.files:
            remedy = f"No audio file matches {settings.files.target}; correct the pattern"
        raise MushraError(f"{folder}: no items were found. {remedy}.")
    name = settings.name or plain_name(folder.resolve().name).lstrip(".") or "study"
    return StudyFolder(name, folder, settings, tuple(items), tuple(finder.problems))


def require_confined(folder: Path, settings: Settings) -> None:
    """Refuse settings that name files outside the folder."""
    names: list[str | None] = []
    if files := settings.files:
        names += [files.target, files.mixture, *files.others, *files.estimates, *files.anchors]
    for item in settings.items.values():
        names += [item.target, item.mixture, *item.others, *item.estimates.values()]
    for name in filter(None, names):
        if "\0" in name or not locate(folder, name).resolve().is_relative_to(folder.resolve()):
            raise MushraError(f"{FILE_NAME}: {name} is outside the study's folder. Put the file inside it.")


def _anchor_name(name: str) -> str:
    return f"anchor{name[6:]}" if name.lower().startswith("anchor") else f"anchor_{name}"


class _Finder:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.problems: list[Problem] = []

    def by_layout(self) -> Iterator[ItemFiles]:
        if any(is_audio(path) and path.stem.lower() == "target" for path in visible(self.folder)):
            raise MushraError(
                f"{self.folder}: this is one item. Give the folder that holds the items' folders."
            )
        for place in filter(Path.is_dir, visible(self.folder)):
            inner = {path.name.lower(): self._sounds(path) for path in visible(place) if path.is_dir()}
            sources = self._distinct(self._sounds(place))
            roles = {name.lower(): name for name in sources}
            if "target" not in roles:
                if sources or "estimates" in inner:
                    self.problems.append(error(f"{place}: the target is missing. Add it as target.wav."))
                continue
            target = sources.pop(roles["target"])
            mixture = sources.pop(roles["mixture"]) if "mixture" in roles else None
            estimates, anchors = inner.get("estimates", []), inner.get("anchors", [])
            yield self._item(plain_name(place.name), target, sources.items(), mixture, estimates, anchors)

    def by_pattern(self, files: Files) -> Iterator[ItemFiles]:
        def matches(patterns: Iterable[str], item: str) -> list[tuple[str, Path]]:
            found = [each for pattern in patterns for each in find(self.folder, pattern, item=item)]
            return [(fields.get("system") or plain_name(path.stem), path) for path, fields in found]

        targets = self._distinct((fields["item"], path) for path, fields in find(self.folder, files.target))
        for name, target in targets.items():
            mixtures = [path for _, path in matches([files.mixture] if files.mixture else [], name)]
            estimates, anchors = matches(files.estimates, name), matches(files.anchors, name)
            taken = {target, *mixtures, *(path for _, path in estimates + anchors)}
            others = {path: stem for stem, path in matches(files.others, name) if path not in taken}
            if files.mixture and len(mixtures) != 1:
                cause = f"{len(mixtures)} files match the mixture's pattern {files.mixture}"
                self.problems.append(error(f"{target}: {cause}. Correct it so that one does."))
            elif files.others and not others:
                self.problems.append(error(f"{target}: no file matches the `others` patterns. Correct them."))
            else:
                yield self._item(
                    name, target, _numbered(others), next(iter(mixtures), None), estimates, anchors
                )

    def listed(self, name: str, item: ItemSettings) -> ItemFiles:
        others = {locate(self.folder, each): plain_name(Path(each).stem) for each in item.others}
        estimates = [(system, locate(self.folder, each)) for system, each in item.estimates.items()]
        mixture = locate(self.folder, item.mixture) if item.mixture else None
        return self._item(
            name, locate(self.folder, str(item.target)), _numbered(others), mixture, estimates, []
        )

    def admit(self, items: list[ItemFiles]) -> list[ItemFiles]:
        """Keep the items that are within the limits and whose names can be told apart."""
        if len(items) > limits.MAX_ITEMS:
            raise MushraError(
                f"{self.folder}: {len(items)} items; the limit is {limits.MAX_ITEMS}. Split it."
            )
        named = self._distinct((item.name, item.target) for item in items)
        admitted = []
        for item in items:
            if len(item.others) >= limits.MAX_SOURCES:
                cause = f"{len(item.others) + 1} sources; the limit is {limits.MAX_SOURCES}. Sum some of them"
                self.problems.append(error(f"{item.target}: its item has {cause}."))
            elif len(item.estimates) + len(item.anchors) > limits.MAX_ESTIMATES:
                cause = f"over the limit of {limits.MAX_ESTIMATES} estimates and anchors. Split the study"
                self.problems.append(error(f"{item.target}: its item is {cause}."))
            elif named.get(item.name) == item.target:
                admitted.append(item)
        return admitted

    def _item(
        self, name: str, target: Path, others: Named, mixture: Path | None, estimates: Named, anchors: Named
    ) -> ItemFiles:
        systems = self._distinct(estimates)
        for system in [
            each for each in systems if each.lower() == REFERENCE or each.lower().startswith("anchor")
        ]:
            cause = f"the name {system!r} is kept for hidden conditions"
            self.problems.append(error(f"{systems.pop(system)}: {cause}. Rename it, or move it to anchors/."))
        given = self._distinct((_anchor_name(anchor), path) for anchor, path in anchors)
        return ItemFiles(name, target, dict(others), mixture, systems, given)

    def _sounds(self, place: Path) -> list[tuple[str, Path]]:
        paths = [path for path in visible(place) if not path.is_dir()]
        for path in paths:
            if path.suffix.lower() in _UNSUPPORTED_AUDIO:
                self.problems.append(error(f"{path}: unreadable format. Save it as WAV or FLAC."))
        return [(plain_name(path.stem), path) for path in paths if is_audio(path)]

    def _distinct(self, named: Named) -> dict[str, Path]:
        """Names must differ by more than case, as file names do on Windows and macOS."""
        kept: dict[str, tuple[str, Path]] = {}
        for name, path in named:
            if fault := name_fault(name):
                self.problems.append(error(f"{ascii(str(path))[1:-1]}: {fault}. Rename it."))
            elif kept.setdefault(name.casefold(), (name, path)) != (name, path):
                twin = kept[name.casefold()][1]
                self.problems.append(error(f"{path}: {twin} is named {name!r} too. Rename or remove one."))
        return dict(kept.values())


def _numbered(stems: dict[Path, str]) -> Named:
    """Sources from anywhere may share a stem, or have one that the standard layout keeps."""
    names = [stem.lower() for stem in stems.values()]
    clash = len({*names, "target", "mixture"}) < len(names) + 2
    return [(f"{stem}-{n}" if clash else stem, path) for n, (path, stem) in enumerate(stems.items(), 1)]
